// The list of runs with its filters, and all that a run's page says.
'use strict'

const assert = require('assert')

module.exports = async ({ ben }) => {
  const row = (number) => ben.getByRole('row').filter({ hasText: `Run ${number}` }).textContent()
  assert.match(await row(1), /example.com\/team\/shop.*billing.*request 41.*[0-9a-f]{8} Charge for orders.*Ana/)
  assert.doesNotMatch(await row(1), /uncommitted|shard|cut short|failed/)
  for (const [number, text] of [[2, /team\/till.*main.*uncommitted work/], [3, /shard 1\/2/], [4, /cut short/], [5, /failed/], [6, /00$/], [7, /\d fixed/]]) {
    assert.match(await row(number), text)
  }

  const listed = (numbers) =>
    ben.waitForFunction((wanted) => [...document.querySelectorAll('#runs td a')].map((link) => link.textContent.slice(4)).join('') === wanted, numbers)
  for (const [label, text, numbers] of [['Branch', 'MAIN', '72'], ['Commit or subject', 'orders', '65431'], ['Author', 'test', '72'], ['Request', '41', '65431']]) {
    await ben.getByLabel(label, { exact: true }).fill(text)
    await ben.keyboard.press('Enter')
    await listed(numbers)
    await ben.visit('runs')
    await listed('7654321')
  }
  await ben.getByLabel('Work').selectOption('Committed')
  await listed('65431')
  await ben.getByLabel('Repository').selectOption('example.com/team/till')
  await ben.getByText('No run fits these filters').waitFor()

  for (const [number, text] of [[3, 'This is shard 1 of 2'], [4, 'This run was cut short'], [5, 'The tests could not be run'], [6, 'No mutants']]) {
    await ben.visit(`runs/${number}`)
    await ben.locator('.notice').filter({ hasText: text }).waitFor()
  }
  await ben.visit('runs/7')
  await ben.locator('#fixed').getByText('billing.py:8').first().waitFor()
  assert.match(await ben.locator('.facts').textContent(), /team\/till.*main.*uncommitted work.*test/)
  assert.match(await ben.locator('#dismissed').textContent(), /billing.py:7.*answered as not useful/)
  assert.match(await ben.locator('#hidden').textContent(), /ticks.py:4.*hidden by evidence.unused-default/)
  assert.match(await ben.locator('#capped').textContent(), /No test fails when/)
  assert.match(await ben.getByText('No test runs these changed lines').textContent(), /ticks.py:15/)
  // Whichever of them are the findings, a backtick in code stays in its code.
  const sentences = ben.locator('article > p').filter({ hasText: '`' })
  const outside = await sentences.evaluateAll((all) => all.map((own) => [...own.childNodes].filter((node) => node.nodeName === '#text').map((node) => node.data).join('')))
  assert(outside.length > 0 && !outside.join('').includes('`'), outside)
}
