// Votes, names and notes, on the findings that two repositories have in common.
'use strict'

const assert = require('assert')

const NOTE = '<b>only people</b> read these'

const first = (page) => page.getByRole('article').first()
const pressed = (card) => card.getByRole('button', { pressed: true }).allTextContents()
const saved = (card) => card.getByRole('status').getByText('Saved', { exact: true }).waitFor()

module.exports = async ({ ana, ben, guest }) => {
  for (const page of [ana, ben, guest]) {
    await page.visit('runs/1')
    await page.getByText('Charge for orders').first().waitFor()
  }
  // The note comes after the click.
  await first(ana).getByRole('button', { name: 'Not useful' }).click()
  await first(ana).getByLabel('Note').fill(NOTE)
  await first(ana).locator('q').getByText(NOTE).waitFor()
  await first(ben).getByRole('listitem').filter({ hasText: `ana` }).getByText(NOTE).waitFor()

  await first(guest).getByRole('button', { name: 'Not useful' }).click()
  await first(guest).getByLabel('Your name').fill('cy')
  await guest.keyboard.press('Enter')
  await first(guest).getByText('cy (you)').waitFor()
  await first(ben).getByRole('button', { name: 'Please fix' }).click()
  await saved(first(ben))

  await ben.reload()
  await first(ben).getByText('ben (you)').waitFor()
  assert.deepEqual(await pressed(first(ben)), ['Please fix'])
  assert.match(await first(ben).getByRole('list').textContent(), /^Label:Not usefulby 2 of 3 votesana.*ben.*cy/)
  assert.equal(await first(ben).getByRole('button', { name: /^Remove/ }).count(), 0)
  await first(ben).getByRole('button', { name: 'Withdraw' }).click()
  await first(ben).getByText('by 2 of 2 votes').waitFor()
  assert.deepEqual(await pressed(first(ben)), [])

  // A second click keeps the note.
  await ana.reload()
  await first(ana).getByRole('button', { name: 'Not useful', pressed: true }).click()
  await saved(first(ana))
  assert.equal(await first(ana).getByLabel('Note').inputValue(), NOTE)
  assert.equal(await first(ana).locator('q').textContent(), NOTE)

  // By keyboard, the second finding is wrongly said to need a fix, and the third is noise.
  await first(ben).focus()
  for (const key of 'jpjn') await ben.keyboard.press(key)
  await saved(ben.getByRole('article').nth(2))

  // The other repository has the same line, and none of these votes.
  await ben.visit('runs/2')
  await ben.getByText('uncommitted work').waitFor()
  assert.equal(await first(ben).getAttribute('id'), await first(ana).getAttribute('id'))
  assert.equal(await ben.locator('.votes li').count(), 0)
  await first(ben).getByRole('button', { name: 'Not useful' }).click()
  await saved(first(ben))
}
