// No page is wider than its window. With SCREENSHOTS set to a folder, each is also drawn there, light and dark.
'use strict'

const assert = require('assert')

const PAGES = ['runs', 'runs/1', 'runs/5', 'runs/7', 'rules', 'rules/acme.audit', 'noise', 'audit', 'audit/acme.audit', 'playground/logging.call']

module.exports = async ({ ana }) => {
  for (const path of PAGES) {
    await ana.visit(path)
    await ana.reload()
    await ana.locator('main:not([aria-busy]) h1').waitFor()
    for (const width of [1280, 390]) {
      await ana.setViewportSize({ width, height: 800 })
      const tooWide = await ana.evaluate(() => [document.documentElement, ...document.querySelectorAll('.box:has(table)')].filter((own) => own.scrollWidth > own.clientWidth).length)
      for (const colorScheme of process.env.SCREENSHOTS ? ['light', 'dark'] : []) {
        await ana.emulateMedia({ colorScheme })
        await ana.screenshot({ path: `${process.env.SCREENSHOTS}/${path.replace('/', '-')}-${width}-${colorScheme}.png`, fullPage: true })
      }
      assert.equal(tooWide, 0, `${path} at ${width}`)
    }
  }
}
