// The hook's orders, and the events that it reports to xeric. Both are in the folder that _XERIC_HOOK names, unless a
// driver asks for the events in a file of its own.
'use strict'

const { appendFileSync, readFileSync } = require('fs')
const path = require('path')

const FOLDER = process.env._XERIC_HOOK ?? ''
const EVENTS = process.env._XERIC_EVENTS ?? path.join(FOLDER, 'events.jsonl')

/**
 * @typedef {object} Orders
 * @property {'baseline' | 'mutant' | 'capture'} mode
 * @property {boolean} [coverage]
 * @property {boolean} [woven] The baseline is of woven code.
 * @property {{other_containers: string[]} | null} narrowing The test files that this run leaves out.
 * @property {number} [runners] In capture mode, how many runners the command starts.
 * @property {string} copy
 * @property {{container: string, name: string}[]} set_aside
 * @property {string[]} arguments
 */

/** @type {Orders} */
const orders = JSON.parse(readFileSync(path.join(FOLDER, 'hook.json'), 'utf8'))

/** @param {string} event @param {object} [fields] */
function report(event, fields) {
  appendFileSync(EVENTS, `${JSON.stringify({ event, ...fields })}\n`)
}

/** A test file as xeric names it. @param {string} file */
function containerOf(file) {
  return path.relative(orders.copy, file)
}

/**
 * @param {string} file
 * @param {string} name Empty for the whole file.
 * @param {'passed' | 'failed' | 'skipped'} status
 */
function reportResult(file, name, status) {
  report('result', { container: containerOf(file), name, status, invocation: process.env._XERIC_INVOCATION })
}

/** The names of a file's tests that are set aside. The empty name stands for the whole file. @param {string} file */
function setAsideIn(file) {
  if (isLeftOut(file)) return new Set([''])
  return new Set(orders.set_aside.filter((test) => test.container === containerOf(file)).map((test) => test.name))
}

/** Whether the run is narrowed to other test files than this. @param {string} file */
function isLeftOut(file) {
  return orders.narrowing?.other_containers.includes(containerOf(file)) ?? false
}

/** The files that are set aside whole. */
function filesSetAside() {
  const failing = orders.set_aside.filter((test) => test.name === '').map((test) => test.container)
  return [...failing, ...(orders.narrowing?.other_containers ?? [])].map((container) => path.join(orders.copy, container))
}

/** In a baseline of woven code, tells the switch whose turn it is. @param {string | undefined} file */
function beginFile(file) {
  if (orders.woven) Reflect.get(globalThis, 'xericAt').begin(file ? containerOf(file) : null)
}

/** The files that have mutants. @returns {string[]} */
function mutatedFiles() {
  return JSON.parse(readFileSync(path.join(FOLDER, 'files.json'), 'utf8'))
}

/**
 * Says how this process was started. In capture mode it does not return.
 * @param {string} runner
 * @param {object} details What the runner's driver needs.
 * @param {string[]} flags Node's own, for the driver.
 */
function reportRunner(runner, details, flags = process.execArgv) {
  const id = `${process.pid}-${process.uptime()}`
  report('runner', { id, runner, folder: process.cwd(), command: [process.execPath, ...flags], environment: process.env, details })
  process.env._XERIC_INVOCATION = id
  if (orders.mode !== 'capture') return
  const started = readFileSync(EVENTS, 'utf8').split('\n').filter((line) => line.startsWith('{"event":"runner"'))
  if (started.length < (orders.runners ?? 0)) process.exit(0)
  report('held')
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)
}

/** For a process that runs no code of the project as it is, so that V8's own coverage would only slow it. */
function stopV8Coverage() {
  if (process.env.NODE_V8_COVERAGE) require('v8').stopCoverage()
}

/** A folder for one runner's coverage report. */
function coverageFolder() {
  return path.join(FOLDER, 'reports', String(process.pid))
}

module.exports = { FOLDER, beginFile, containerOf, coverageFolder, filesSetAside, isLeftOut, mutatedFiles, orders, report, reportResult, reportRunner, setAsideIn, stopV8Coverage }
