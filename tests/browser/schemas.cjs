// The files `sarif` and `stryker` of `end_to_end/formats.rs`, against their schemas and in Stryker's own viewer.
'use strict'

const assert = require('assert')
const fs = require('fs')
const path = require('path')

const [sarif, stryker] = ['sarif', 'stryker'].map((name) => JSON.parse(fs.readFileSync(name, 'utf8')))
const inPackage = (name) => path.join(process.env.NODE_PATH, name)

for (const [Ajv, schema, report] of [
  [require('ajv'), 'mutation-testing-report-schema/dist/src/mutation-testing-report-schema.json', stryker],
  [require('ajv-draft-04'), '@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json', sarif],
]) {
  const validate = require('ajv-formats')(new Ajv({ strict: false, unicodeRegExp: false })).compile(require(inPackage(schema)))
  assert.ok(validate(report), JSON.stringify(validate.errors))
  assert.ok(!validate({ ...report, files: 1, runs: 1 }))
}

fs.writeFileSync('viewer.html', '<!doctype html><meta charset="utf-8"><mutation-test-report-app></mutation-test-report-app>')
const url = require('url').pathToFileURL('viewer.html').href

require('./browser.cjs')([url], async (newContext) => {
  const page = await (await newContext()).newPage()
  await page.goto(url)
  await page.addScriptTag({ path: inPackage('mutation-testing-elements/dist/mutation-test-elements.js') })
  await page.locator('mutation-test-report-app').evaluate((app, report) => Object.assign(app, { report }), stryker)
  await page.getByRole('link', { name: 'my shop' }).first().click()
  const { mutants } = Object.values(stryker.files)[0]
  for (const [status, code] of [['Survived', 'total > 50'], ['Ignored', "logging.info('💰 %d', total)"]]) {
    const spans = page.locator(`span[data-mutant-id="${mutants.find((mutant) => mutant.status === status).id}"]`)
    await spans.first().waitFor()
    assert.equal((await spans.allTextContents()).join(''), code)
  }
})
