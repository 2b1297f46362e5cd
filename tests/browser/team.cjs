// A team's day, on the server of `end_to_end/service/pages.rs`. The current folder is the server's.
//
// Ana has a curator's token of her own. The proxy signs Ben in. A guest has the token that all share, and at first no name.
'use strict'

const SwaggerParser = require('@apidevtools/swagger-parser')

const setting = JSON.parse(process.argv[2])

require('./browser.cjs')([setting.open, setting.signingIn], async (newContext) => {
  async function person(origin, options) {
    const page = await (await newContext(options)).newPage()
    page.visit = (path) => page.goto(`${origin}/#/${path}`)
    return page
  }
  const team = {
    ana: await person(setting.open, { permissions: ['clipboard-read', 'clipboard-write'] }),
    ben: await person(setting.signingIn, { httpCredentials: { username: 'ben', password: 'secret' } }),
    guest: await person(setting.open),
  }
  for (const part of ['signing-in', 'runs', 'answering', 'curating', 'playground', 'layout']) await require(`./team/${part}.cjs`)(team, setting)
  await SwaggerParser.validate(await (await team.ana.request.get(`${setting.open}/v1/openapi.json`)).json())
})
