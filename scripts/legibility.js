// Given a widget, lists its texts that overlap or are cut off. A row that can be scrolled to is not cut off.
(widget) => {
  const SLACK = 1;
  const faults = [];
  const texts = [];
  const quoted = (text) => JSON.stringify(text.trim());

  /** The part of a text's box that its ancestors let through, or null if it is scrolled out of sight. */
  function visible(el, box, text) {
    for (let outer = el; outer !== widget.parentElement; outer = outer.parentElement) {
      const { overflowX, overflowY, contain } = getComputedStyle(outer);
      const clips = overflowX !== "visible" || /strict|paint/.test(contain) || outer === widget;
      if (!clips || (outer instanceof SVGElement && outer.ownerSVGElement)) continue;
      const room = outer.getBoundingClientRect();
      const top = room.top + (outer.querySelector("thead")?.contains(el) === false ? 20 : 0);
      const isOutsideDown = box.top < room.top - SLACK || box.bottom > room.bottom + SLACK;
      if (overflowY === "auto" && (isOutsideDown || box.top < top)) return null;
      if (isOutsideDown || box.left < room.left - SLACK || box.right > room.right + SLACK) {
        faults.push(`${quoted(text)} is cut off`);
        return null;
      }
    }
    return box;
  }

  const walker = document.createTreeWalker(widget, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const [node, el] = [walker.currentNode, walker.currentNode.parentElement];
    if (!node.data.trim() || el.closest("title, desc, option, .tpt-tip, .tpt-stage")) continue;
    if (!el.checkVisibility({ visibilityProperty: true, opacityProperty: true })) continue;
    const range = document.createRange();
    range.selectNodeContents(node);
    for (const { left, right, top, bottom, width, height } of range.getClientRects()) {
      // A line's box is taller than its letters.
      const isTurned = el.getAttribute("transform")?.includes("rotate");
      const [x, y] = isTurned ? [0.15 * width, 0] : [0, 0.15 * height];
      const box = width && visible(el, { left: left + x, right: right - x, top: top + y, bottom: bottom - y }, node.data);
      if (box) texts.push({ ...box, node });
    }
  }
  for (const [at, one] of texts.entries()) {
    for (const other of texts.slice(at + 1)) {
      const across = Math.min(one.right, other.right) - Math.max(one.left, other.left);
      const down = Math.min(one.bottom, other.bottom) - Math.max(one.top, other.top);
      if (one.node !== other.node && across > SLACK && down > SLACK)
        faults.push(`${quoted(one.node.data)} overlaps ${quoted(other.node.data)}`);
    }
  }

  const ruler = document.createElement("canvas").getContext("2d");
  for (const field of widget.querySelectorAll("select, input.tpt-name")) {
    if (!field.checkVisibility({ visibilityProperty: true })) continue;
    const isMenu = field.tagName === "SELECT";
    const text = isMenu ? (field.selectedOptions[0]?.text ?? "") : field.value;
    const { fontWeight, fontSize, fontFamily } = getComputedStyle(field);
    ruler.font = `${fontWeight} ${fontSize} ${fontFamily}`;
    if (ruler.measureText(text).width > field.clientWidth - (isMenu ? 20 : 6) + SLACK)
      faults.push(`${quoted(text)} is cut off in its field`);
  }
  return [...new Set(faults)];
}
