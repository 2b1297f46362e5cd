// `report.html` of the current folder, with no other file to be had.
'use strict'

const assert = require('assert')
const url = require('url').pathToFileURL('report.html').href

require('./browser.cjs')(url, async (context) => {
  const page = await context.newPage()
  await page.goto(url)
  assert.match(await page.locator('.line.covered code').first().textContent(), /<\/script><img src=x onerror=alert\(1\)> \/\* data \*\//)
  assert.match(await page.getByRole('article').textContent(), /No test fails when.*The same gap shows on line [12]\..*xeric feedback add/s)
})
