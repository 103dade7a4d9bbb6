// Stands in for a widget's model: it keeps what the page sends, and answers when told to.
import { Link } from "../lib/link";

export function connect(parts = {}) {
  const [sent, listeners, life] = [[], new Set(), new AbortController()];
  const emit = (event, ...values) => {
    for (const [name, callback] of listeners) if (name === event) callback(...values);
  };
  const model = {
    get: (name) => parts[name],
    on: (event, callback) => listeners.add([event, callback]),
    off(event, callback) {
      for (const each of listeners) if (each[0] === event && each[1] === callback) listeners.delete(each);
    },
    send: (request) => sent.push(request),
  };
  function answer(changes = {}, answers = sent.at(-1)?.id) {
    Object.assign(parts, changes, { _status: { answers } });
    for (const name of [...Object.keys(changes), "_status"]) emit(`change:${name}`);
  }
  return { link: new Link(model, life.signal), sent, answer, emit, life };
}
