/** Builds the page from nodes and strings, never from markup, so that a run's names stay text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string>> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function card(heading: string, tools: readonly Node[], ...content: Node[]): HTMLElement {
  const head = element("header", {}, element("h2", {}, heading), ...tools);
  return element("section", { class: "card", "aria-label": heading }, head, ...content);
}

/** Cards side by side, or one below another where the page is narrow. */
export function row(...cards: HTMLElement[]): HTMLElement {
  return element("div", { class: "row" }, ...cards);
}

/** Cards one below another, in the place of one card of a row. */
export function stack(...cards: HTMLElement[]): HTMLElement {
  return element("div", { class: "stack" }, ...cards);
}

export function masthead(title: string, ...badges: HTMLElement[]): HTMLElement {
  const brand = element("span", { class: "brand" }, "kinegraph");
  return element("header", { class: "masthead" }, brand, element("h1", {}, title), ...badges);
}

/** What stands in a card that has nothing to show. */
export function placeholder(text: string): HTMLElement {
  return element("p", { class: "placeholder" }, text);
}

/** A button that stays down. Its state is `isOn()`. */
export function toggle(
  label: string,
  initially: boolean,
  changed: () => void,
  help?: string,
): { node: HTMLElement; isOn(): boolean } {
  const node = element(
    "button",
    { type: "button", "aria-pressed": String(initially), ...(help && { title: help }) },
    label,
  );
  const isOn = (): boolean => node.getAttribute("aria-pressed") === "true";
  node.addEventListener("click", () => {
    node.setAttribute("aria-pressed", String(!isOn()));
    changed();
  });
  return { node, isOn };
}
