// Rules, Noise and Audit, on what the runs have sent.
'use strict'

const assert = require('assert')
const fs = require('fs')

module.exports = async ({ ana, ben }) => {
  const scoreIs = (pattern) => ana.getByRole('row').filter({ hasText: pattern }).waitFor()
  await ana.visit('rules')
  await scoreIs(/acme\.auditshadow2167%21% to 94%/)
  assert.match(await ana.locator('main').textContent(), /1 exceptionacme.bills/)
  await ana.getByLabel('Repository').selectOption('example.com/team/shop')
  await scoreIs(/acme\.auditshadow1150%9% to 91%/)
  assert.match(await ana.locator('main').textContent(), /rules? turned off.*logging.level-guard/)

  // A wrong label is corrected where it shows.
  await ana.getByRole('link', { name: 'acme.audit' }).click()
  const wrong = ana.getByRole('article').first()
  assert.match(await wrong.locator('.diff').textContent(), /4def charge\(price, count\):5 {4}audit.note\(price \+ 1\)6 {4}audit.note\(count \+ 2\)/)
  await ana.locator('q').getByText('only people').waitFor()
  await wrong.getByRole('button', { name: 'Remove the vote of ben' }).click()
  await scoreIs(/acme\.auditshadow10100%/)
  const id = await ana.getByRole('article').last().getAttribute('id')
  await ana.getByRole('article').last().getByRole('link', { name: /^Run/ }).click()
  await ana.waitForFunction((wanted) => location.hash.startsWith('#/runs/') && document.querySelector('.facts') && document.getElementById(wanted), id)

  // Settings reach an open page, and so does the end of a failure.
  await ana.visit('rules')
  await ana.getByText('The dashed line is 80%').waitFor()
  await ana.route('**/v1/rules', (route) => route.fulfill({ status: 502, body: 'Bad Gateway' }))
  fs.writeFileSync('xeric.yaml', 'min_precision: 0.6\n')
  await ana.getByRole('alert').getByText('is tried again: the answer has status 502').waitFor()
  await ana.unroute('**/v1/rules')
  await ana.getByText('The dashed line is 60%').waitFor()

  await ana.visit('noise')
  const suggestion = ana.getByText('suggested.audit-trace', { exact: true })
  await suggestion.waitFor()
  assert.match(await ana.getByRole('article').filter({ hasText: 'only people' }).textContent(), /billing.py:5.*team\/shop.*Run \d.*def charge/)
  fs.mkdirSync('.xeric/rules')
  fs.writeFileSync('.xeric/rules/a.arid', 'rule broken {')
  await ana.getByRole('alert').getByText(/The last good rules stay in use.*a.arid:1/).waitFor()
  await ana.reload()
  await suggestion.waitFor()
  fs.rmSync('.xeric/rules/a.arid')
  await ana.getByRole('alert').locator('p').waitFor({ state: 'detached' })

  // Ben audits a line, and then Ana gets the same one.
  await ben.visit('audit')
  await ben.getByRole('link', { name: 'logging.call' }).click()
  const line = (page) => page.getByRole('article').filter({ hasText: 'ticks.py:10' })
  await ben.getByText('0 of 2 answered').waitFor()
  assert.match(await line(ben).locator('.diff').textContent(), /8def is_tick\(letter\):9 {4}if _pad\(letter, 2\):10 {8}logging.info/)
  await line(ben).getByRole('button', { name: 'Not useful' }).click()
  await ben.getByText('1 of 2 answered. Its precision is 100% (21% to 100%), by 1 label.').waitFor()
  await ana.visit('audit/logging.call')
  await ana.getByText('0 of 2 answered').waitFor()
  assert.equal(await ana.locator('[aria-pressed=true], .votes li').count(), 0)
  await line(ana).getByRole('button', { name: 'Not useful' }).click()
  await ana.getByText('by 2 of 2 votes').waitFor()
}
