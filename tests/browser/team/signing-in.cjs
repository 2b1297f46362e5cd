// Tokens, tabs and signing out.
'use strict'

const assert = require('assert')

async function signIn(page, token) {
  await page.getByLabel('Token').fill(token)
  await page.keyboard.press('Enter')
}

module.exports = async ({ ana, ben, guest }, setting) => {
  await ana.visit('runs')
  for (const [token, why] of [['пароль', 'a character that no token has'], ['wrong', 'not a token of this server'], [setting.ci, 'can only send runs']]) {
    await signIn(ana, token)
    await ana.getByText(why).waitFor()
  }
  await signIn(ana, setting.ana)
  await ana.locator('#person').getByText('ana').waitFor()

  const tab = await ana.context().newPage()
  await tab.goto(setting.open)
  await tab.getByRole('link', { name: 'Run 1' }).waitFor()
  await tab.getByRole('button', { name: 'Sign out' }).click()
  await tab.getByLabel('Token').waitFor()
  assert.equal(await tab.getByRole('link', { name: 'Run 1' }).count(), 0)
  await tab.close()
  await signIn(ana, setting.ana)

  await ben.visit('runs')
  await ben.locator('#person').getByText('ben').waitFor()
  assert(await ben.getByLabel('Name for your answers').isHidden())
  await guest.visit('runs')
  await signIn(guest, 'shared')
  await guest.getByLabel('Name for your answers').waitFor()
}
