// Asks the server.

/** The token is missing or wrong, or may not see the pages. */
export class NeedsToken extends Error {}

/** It is kept for every tab. */
export const token = {
  get: () => localStorage.getItem('token'),
  /** @param {string} text */
  set: (text) => localStorage.setItem('token', text),
  remove: () => localStorage.removeItem('token'),
}

/** Parameters that are empty are left out. @param {Record<string, any>} parameters */
export function queryOf(parameters) {
  const query = String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value || value === false)))
  return query && `?${query}`
}

/** @param {string} path @param {object} [body] @returns {Promise<any>} */
async function request(path, body) {
  const own = token.get()
  // No header can carry other characters, so no token has them.
  if (own && /[^ -~]/.test(own)) throw new NeedsToken('That is not a token: it has a character that no token has.')
  const response = await fetch(`v1/${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { 'content-type': 'application/json', ...(own && { authorization: `Bearer ${own}` }) },
    body: JSON.stringify(body),
    // A note that is saved as the page closes must still arrive.
    keepalive: path === 'feedback',
  })
  // A proxy's own errors are not JSON.
  const answer = await response.json().catch(() => null)
  if (response.status === 401) throw new NeedsToken(own ? 'That is not a token of this server.' : '')
  if (response.status === 403 && own && path === 'status') throw new NeedsToken(`Refused: ${answer?.error}.`)
  if (!response.ok || !answer) throw new Error(answer ? `${answer.error}; ${answer.help}` : `the answer has status ${response.status}`)
  return answer
}

/** @param {string} path @param {Record<string, any>} [parameters] */
export function get(path, parameters = {}) {
  return request(path + queryOf(parameters))
}

/** @param {string} path @param {object} body */
export function post(path, body) {
  return request(path, body)
}
