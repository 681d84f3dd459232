// A page's view, kept in the query of its address so that Back, reload and a shared link restore it.
// The fragment is left to the page's own links.
const address = (() => {
  let typingIn = null;

  // Each change is a step for Back, but for the later keystrokes in one field.
  function keep(view, { field = null, fragment = null } = {}) {
    const url = new URL(location.href);
    url.search = new URLSearchParams(view);
    if (fragment) url.hash = fragment;
    if (url.search === location.search) return;
    const method = field && field === typingIn ? "replaceState" : "pushState";
    typingIn = field;
    try {
      history[method](null, "", url);
    } catch {
      // A sandboxed frame has no history of its own, and the page works without one.
    }
  }

  // A browser may refill the controls as they last were, so they are set again on every arrival.
  function follow(restore) {
    const arrive = () => {
      typingIn = null;
      restore(new URLSearchParams(location.search));
    };
    addEventListener("popstate", arrive);
    addEventListener("pageshow", (event) => event.persisted && arrive());
    arrive();
  }

  return { keep, follow };
})();
