// Runs in a typeset layout: fits it to the page, and returns its slots and the boxes of its marked parts.
(pageHeight) => {
  const form = document.querySelector("form");
  for (const row of document.querySelectorAll("[n]"))
    for (let copy = 1; copy < row.getAttribute("n"); copy++) row.after(row.cloneNode(true));
  const pageWidth = form.offsetWidth;
  let scale = 1;
  while (form.offsetHeight * scale > pageHeight && scale > 0.5) {
    scale -= 0.02;
    form.style.width = `${pageWidth / scale}px`;
  }
  const sides = (box) => [box.left, box.top, box.right, box.bottom].map((side) => side * scale);
  const drawn = (element) => {
    const style = getComputedStyle(element);
    const borders = ["Left", "Top", "Right", "Bottom"].some((side) => parseFloat(style[`border${side}Width`]) > 0);
    return borders || element.matches(".slot, .picture") || style.backgroundColor !== "rgba(0, 0, 0, 0)";
  };
  const inked = (node) => {
    if (node.nodeType === Node.TEXT_NODE) {
      const range = document.createRange();
      range.selectNodeContents(node);
      return node.data.trim() ? [...range.getClientRects()].map(sides) : [];
    }
    return drawn(node) ? [sides(node.getBoundingClientRect())] : [...node.childNodes].flatMap(inked);
  };
  const whole = (element, mark) => mark === mark.toLowerCase() && element.matches("tr, tbody");
  const marked = (element, mark) => (whole(element, mark) ? [sides(element.getBoundingClientRect())] : inked(element));
  const marks = [...form.querySelectorAll("[k]")].flatMap((element) =>
    [...element.getAttribute("k").replaceAll(" ", "")].flatMap((mark) => marked(element, mark).map((box) => [mark, box])),
  );
  const empty = [...form.querySelectorAll("td")].filter((cell) => !cell.innerHTML.trim() && drawn(cell));
  const slots = [...form.querySelectorAll(".slot, .comb i, .tick"), ...empty];
  return { scale, marks, slots: slots.map((slot) => sides(slot.getBoundingClientRect())) };
};
