// Starts `xeric lsp` for the files of a workspace.
'use strict'

const { workspace } = require('vscode')
const { LanguageClient } = require('vscode-languageclient/node')

/** @param {import('vscode').ExtensionContext} context */
async function activate(context) {
  const server = { command: workspace.getConfiguration('xeric').get('path', 'xeric'), args: ['lsp'] }
  // A plugin can add any language, so the server is told of every file.
  const client = new LanguageClient('xeric', server, { documentSelector: [{ scheme: 'file' }] })
  context.subscriptions.push(client)
  await client.start()
}

module.exports = { activate }
