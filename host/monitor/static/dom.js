// Builds elements. Strings only ever become text nodes, so users' text stays text.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter(Boolean));
  return node;
}

export const html = (tag, className, ...children) =>
  filled(document.createElement(tag), className ? { class: className } : {}, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

let labelOf = () => null;

// `label` gives the name of the page's own button for a command, if it has one.
export const offerCommands = (label) => (labelOf = label);

function command(words) {
  const label = labelOf(words);
  if (!label) return html("code", "", words);
  const button = html("button", "command", label);
  Object.assign(button, { type: "button" }).dataset.command = words;
  return button;
}

// A date, or a figure with its unit, stays on one line; `this` is a command.
export function prose(text) {
  const parts = text.split(/(`[^`]+`|\d{4}-\d\d-\d\d|\d[\d.,]* (?:%|°C|(?:mm|min|s|h)\b))/);
  return parts.map((part, n) => {
    if (n % 2 === 0) return part;
    return part[0] === "`" ? command(part.slice(1, -1)) : html("span", "whole", part);
  });
}

// Leaves what has not changed alone, so that a selection or a screen reader is not disturbed.
export function show(parent, ...children) {
  const fresh = filled(parent.cloneNode(false), {}, children);
  const wanted = [...fresh.childNodes];
  wanted.forEach((node, n) => {
    const old = parent.childNodes[n];
    if (!old) parent.append(node);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

// A row of buttons of which one is pressed, or none.
export function choice(group, onChoose) {
  const press = (chosen) => {
    for (const button of group.children) button.setAttribute("aria-pressed", button === chosen);
  };
  for (const button of group.children) {
    button.addEventListener("click", () => {
      press(button);
      onChoose(button.dataset);
    });
  }
  return { press: (fits) => press([...group.children].find((button) => fits(button.dataset))) };
}
