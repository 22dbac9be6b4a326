// @ts-check
// Keeps a live page current by fetching it again. The server has escaped all
// text, and a parsed document runs no script.

const PERIOD_MS = 1500;

/**
 * Whether replacing an element would take the reader's focus or selection.
 * @param {Element} element
 * @returns {boolean}
 */
function inUse(element) {
  const selection = getSelection();
  return element.contains(document.activeElement) ||
    (selection !== null && !selection.isCollapsed && selection.containsNode(element, true));
}

/**
 * Replaces the sections that changed.
 * @param {HTMLElement} shown
 * @param {HTMLElement} fresh
 * @returns {void}
 */
function update(shown, fresh) {
  const before = [...shown.children];
  const after = [...fresh.children];
  const live = fresh.hasAttribute("data-live");
  shown.toggleAttribute("data-live", live);
  if (!live || before.length !== after.length) {
    shown.replaceChildren(...after);
    return;
  }
  before.forEach((section, i) => {
    if (!section.isEqualNode(after[i]) && !inUse(section)) section.replaceWith(after[i]);
  });
}

/**
 * @param {HTMLElement} shown
 * @returns {Promise<boolean>} whether the explorer answered
 */
async function refresh(shown) {
  try {
    const response = await fetch(location.href);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.querySelector("main");
    if (fresh === null) return false;
    document.title = page.title;
    update(shown, fresh);
    return true;
  } catch {
    return false;
  }
}

const main = document.querySelector("main");
while (main?.hasAttribute("data-live")) {
  await new Promise((resolve) => setTimeout(resolve, PERIOD_MS));
  if (document.hidden) continue;
  const answered = await refresh(main);
  document.getElementById("offline")?.toggleAttribute("hidden", answered);
}
