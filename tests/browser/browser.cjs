// Headless Chromium, from PATH. A page may ask only the test's own server, and must raise no error and no dialog.
'use strict'

const assert = require('assert')
const { execSync } = require('child_process')
const { chromium } = require('playwright-core')

module.exports = async function inBrowser(origin, work) {
  const browser = await chromium.launch({ executablePath: execSync('command -v chromium').toString().trim() })
  try {
    const context = await browser.newContext()
    context.setDefaultTimeout(60_000)
    const faults = []
    await context.route((url) => !url.href.startsWith(origin), (route) => faults.push(route.request().url()) && route.abort())
    context.on('weberror', (error) => faults.push(error.error().stack))
    context.on('dialog', (dialog) => faults.push(dialog.message()) && dialog.dismiss())
    await work(context)
    assert.deepEqual(faults, [])
  } finally {
    await browser.close()
  }
}
