// Asks the server.

export class NeedsToken extends Error {}

/** With a body it is a POST. @param {string} path @param {object} [body] @returns {Promise<any>} */
export async function ask(path, body) {
  const token = sessionStorage.getItem('token')
  const response = await fetch(`v1/${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
  })
  const answer = await response.json()
  if (response.status === 401) throw new NeedsToken()
  if (!response.ok) throw new Error(`${answer.error}; ${answer.help}`)
  return answer
}

export function voter() {
  return localStorage.getItem('voter') || undefined
}

/** @param {boolean} audit @returns {import('./change.js').Answer} */
export function answering(audit) {
  return (id, label, note) => ask('feedback', { id, label, note: note || undefined, by: voter(), audit })
}
