// `report.html` of the current folder, with no other file to be had.
'use strict'

const assert = require('assert')
const url = require('url').pathToFileURL('report.html').href

require('./browser.cjs')([url], async (newContext) => {
  const page = await (await newContext()).newPage()
  await page.goto(url)
  assert.match(await page.locator('.line.covered code').first().textContent(), /<\/script><img src=x onerror=alert\(1\)> \/\* data \*\//)
  assert.match(await page.locator('.facts').textContent(), /example.com\/team\/shop.*trunk.*[0-9a-f]{8} change.*test/)
  assert.match(await page.getByRole('article').textContent(), /No test fails when.*The same gap shows on line [12]\..*xeric feedback add/s)
})
