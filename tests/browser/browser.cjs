// Headless Chromium, from PATH. A page may ask only the test's own servers, and must raise no error and no dialog.
'use strict'

const assert = require('assert')
const { execSync } = require('child_process')
const { chromium } = require('playwright-core')

/** `work` gets a function that makes a browser of one more person's own. */
module.exports = async function inBrowser(origins, work) {
  const browser = await chromium.launch({ executablePath: execSync('command -v chromium').toString().trim() })
  const faults = []
  async function newContext(options) {
    const context = await browser.newContext({ ignoreHTTPSErrors: true, ...options })
    context.setDefaultTimeout(60_000)
    await context.route((url) => !origins.some((own) => url.href.startsWith(own)), (route) => faults.push(route.request().url()) && route.abort())
    context.on('weberror', (error) => faults.push(error.error().stack))
    context.on('dialog', (dialog) => faults.push(dialog.message()) && dialog.dismiss())
    return context
  }
  try {
    await work(newContext)
  } catch (error) {
    for (const page of browser.contexts().flatMap((context) => context.pages())) {
      console.error(`${page.url()} shows: ${(await page.locator('body').innerText()).replace(/\s+/g, ' ').slice(0, 2000)}`)
    }
    throw error
  } finally {
    await browser.close()
    assert.deepEqual(faults, [])
  }
}
