/* exported keepBrowserId */

/**
 * Keeps the id under which the server lists this browser's recent work.
 * @param {string} name
 * @param {string} id
 * @param {number} seconds How long it is kept.
 */
function keepBrowserId(name, id, seconds) {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${name}=${id}; Max-Age=${seconds}; Path=/; SameSite=Lax${secure}`;
}
