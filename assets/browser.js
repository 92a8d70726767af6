/* exported setUpPage */

/**
 * Also keeps the id under which the server lists this browser's recent work.
 * @param {string} name
 * @param {string} id
 * @param {number} seconds How long it is kept.
 */
function setUpPage(name, id, seconds) {
  document.onclick = showResultOnPlan;
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${name}=${id}; Max-Age=${seconds}; Path=/; SameSite=Lax${secure}`;
}

/**
 * On a phone the form lies under the result, which would otherwise change out of sight.
 * @param {MouseEvent} event
 */
function showResultOnPlan({ target }) {
  if (target instanceof Element && target.closest(".st-key-plan button")) {
    document.querySelector(".st-key-headline")?.scrollIntoView({ block: "nearest", behavior: "smooth" });
  }
}
