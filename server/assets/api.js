// Requests to the server. Paths are relative, so the page works under any prefix.

const tokenKey = "lcotdb token for " + location.pathname;
let token = "";

// A browser may forbid storage, and the token then lasts until the page is reloaded.
try {
  token = sessionStorage.getItem(tokenKey) ?? "";
} catch {}

export function setToken(text) {
  token = text.trim();
  try {
    sessionStorage.setItem(tokenKey, token);
  } catch {}
}

export const hasToken = () => token !== "";

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

// request resolves to a successful response. A parameter that is a list repeats.
export async function request(path, { parameters = {}, headers = {}, ...init } = {}) {
  const search = new URLSearchParams(Object.entries(parameters).flatMap(([name, values]) => [values].flat().map((v) => [name, v])));
  if (/[^ -~]/.test(token)) throw new Refusal(401, "a header cannot carry this token");
  if (token) headers = { ...headers, Authorization: "Bearer " + token };
  let response;
  try {
    response = await fetch(String(search) ? `${path}?${search}` : path, { headers, ...init });
  } catch (error) {
    throw init.signal?.aborted ? error : new Error("The server cannot be reached. Is it still running?");
  }
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new Refusal(response.status, body.error ?? `The server answered with status ${response.status}.`);
}

export const get = async (path, parameters, signal) => (await request(path, { parameters, signal })).json();

export const post = (path, body, signal) =>
  request(path, { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" }, signal });
