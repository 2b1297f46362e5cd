// Drafts, and what the playground says of them.
'use strict'

const assert = require('assert')
const fs = require('fs')

module.exports = async ({ ana }) => {
  const [rules, code] = [ana.getByLabel('Rules', { exact: true }), ana.getByLabel('Code', { exact: true })]
  const matches = (text) => ana.getByRole('heading', { name: text }).waitFor()
  const marks = () => ana.locator('#result mark').allTextContents()
  await ana.visit('playground')
  await matches('1 match')
  const draft = (await rules.inputValue()).replace('note|trace', 'note|charge')
  await rules.fill(draft)
  await matches('2 matches')
  assert.equal((await marks()).at(-1), 'audit.charge(price * count)')
  assert.match(await ana.locator('#problems').textContent(), /^8:/)
  assert.deepEqual(await ana.locator('#rules-editor :is(.failed, .mistake)').allTextContents(), ['8', '`audit.charge(price * count)`'])
  assert.equal(await ana.locator('#rules-editor .numbers').textContent(), '12345678910')

  await ana.getByRole('button', { name: 'Copy' }).click()
  await ana.getByText('Copied').waitFor()
  assert.equal(await ana.evaluate(() => navigator.clipboard.readText()), draft)
  const [download] = await Promise.all([ana.waitForEvent('download'), ana.getByRole('button', { name: 'Download' }).click()])
  assert.deepEqual([download.suggestedFilename(), fs.readFileSync(await download.path(), 'utf8')], ['acme.audit-note.arid', draft])

  // Another rule has a draft of its own, and a reload keeps both.
  await ana.visit('playground/logging.call')
  await ana.getByRole('heading', { name: 'Playground logging.call' }).waitFor()
  assert((await marks()).length > 0)
  assert.equal(await ana.locator('#problems').textContent(), '')
  await ana.getByLabel('Language').selectOption('python')
  await code.fill('log.info("sent", queue.pop())\n')
  await ana.getByText('spares queue.pop()').waitFor()
  assert.deepEqual(await marks(), ['log.info("sent", ', ')'])
  await code.fill('log.info("sent")\ndef (:\n')
  await ana.getByText('does not parse as python on line 2').waitFor()
  await ana.reload()
  await ana.getByText('does not parse as python on line 2').waitFor()
  await ana.getByRole('button', { name: 'Discard my edits' }).click()
  await ana.getByText('does not parse').waitFor({ state: 'detached' })
  await ana.getByRole('link', { name: 'a new rule' }).click()
  await matches('2 matches')
  assert.equal(await rules.inputValue(), draft)

  await rules.fill('rule acme.scripts { match call and path("scripts/**") }')
  await matches('0 matches')
  await ana.getByLabel('Path').fill('scripts/bill.py')
  await matches('2 matches')
}
