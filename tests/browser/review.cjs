// From a finding to a rule's score, in the project of `end_to_end/service/pages.rs`.
'use strict'

const assert = require('assert')
const fs = require('fs')
const SwaggerParser = require('@apidevtools/swagger-parser')

const [url] = process.argv.slice(2)
const RULE = '.xeric/rules/audit.arid'
const NOTE = '<b>only people</b> read these'

require('./browser.cjs')(url, async (context) => {
  async function open(path) {
    const page = await context.newPage()
    await page.goto(url + path)
    await page.getByLabel('Token').fill('secret')
    await page.keyboard.press('Enter')
    return page
  }
  const [reviewer, curator] = [await open('/'), await open('/#/rules')]
  const scoreIs = (pattern) => curator.getByRole('row').filter({ hasText: pattern }).waitFor()
  await curator.getByText('scored by 0 labels').waitFor()

  await reviewer.getByRole('link', { name: 'Run 1' }).click()
  await reviewer.getByText('<img src=x onerror=alert(1)>').waitFor()
  const finding = reviewer.getByRole('article').first()
  await finding.getByLabel('Note').fill(NOTE)
  await finding.getByRole('button', { name: 'Not useful' }).click()
  await scoreIs(/acme\.auditshadow10100%/)

  // By keyboard, the last finding is to be fixed. Then the rule grows to hide it.
  for (const key of 'jjjp') await reviewer.keyboard.press(key)
  await curator.getByText('scored by 2 labels').waitFor()
  const rule = fs.readFileSync(RULE, 'utf8')
  fs.writeFileSync(RULE, rule.replace('note', 'note, bill'))
  await scoreIs(/acme\.auditshadow1150%/)
  fs.writeFileSync(RULE, rule.replace('category', 'kategory'))
  await curator.getByRole('alert').getByText('audit.arid:3').waitFor()
  fs.writeFileSync(RULE, rule)
  await scoreIs(/acme\.auditshadow10100%/)

  await curator.getByRole('link', { name: 'acme.audit' }).click()
  await curator.getByText(NOTE).waitFor()
  await curator.getByRole('link', { name: 'Audit it' }).click()
  await curator.getByRole('button', { name: 'Not useful' }).click()
  await curator.getByText('Saved').waitFor()
  await curator.getByRole('link', { name: 'Noise' }).click()
  await curator.getByText('2 not-useful mutants that no active rule catches').waitFor()

  await curator.getByRole('link', { name: 'Playground' }).click()
  const draft = curator.getByLabel('Rules')
  await curator.getByRole('heading', { name: '1 match' }).waitFor()
  await draft.fill((await draft.inputValue()).replace('note|trace', 'note|charge'))
  await curator.getByRole('heading', { name: '2 matches' }).waitFor()
  assert.equal(await curator.locator('#result mark').last().textContent(), 'audit.charge(price * count)')
  assert.match(await curator.locator('#problems').textContent(), /^8:/)

  await SwaggerParser.validate(await (await fetch(`${url}/v1/openapi.json`)).json())
})
