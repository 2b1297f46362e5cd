// A server that was started with a broken rule file.
'use strict'

const fs = require('fs')

const [url] = process.argv.slice(2)

require('./browser.cjs')([url], async (newContext) => {
  const page = await (await newContext()).newPage()
  await page.goto(`${url}/#/noise`)
  await page.getByRole('alert').getByText(/never loaded, so only the bundled ones are in use.*a.arid:1/).waitFor()
  await page.getByText('0 suggested rules').waitFor()
  fs.rmSync('.xeric/rules/a.arid')
  await page.getByRole('alert').locator('p').waitFor({ state: 'detached' })
})
