// What clicks, menus and typing do. Text that is being typed always goes first, and a file waits for its drawing.

import { copy, copyTable } from "./transfer.js";

const TYPING_PAUSE_MS = 600;
const LONGEST_PRESS_MS = 1500;

export class Controls {
  // `panels` can `send` an action in its turn or `sendNow`, `sendText` that is long, run a function `whenDrawn`,
  // `saveFigure`, `chooseFile` and `say` something.
  constructor(content, panels) {
    this.content = content;
    this.panels = panels;
    this.unanswered = null; // the box whose text the page does not show the result of yet
    this.released = Promise.resolve(); // the end of the last press that came while a text was unanswered
    content.addEventListener("pointerdown", (event) => this.pressed(event), { capture: true });
    content.addEventListener("click", (event) => this.clicked(event));
    content.addEventListener("input", (event) => this.typed(event));
    content.addEventListener("change", ({ target }) => target.dataset.does && this.commit(target));
    content.addEventListener("focusout", ({ target }) => target.unsent && this.commit(target));
  }

  get unsent() {
    return [...this.content.querySelectorAll("textarea, input")].filter((box) => box.unsent);
  }

  // A plot takes a click without taking the focus, so losing the focus is not enough to go by.
  commitAllBut(target) {
    for (const box of this.unsent) if (box !== target) this.commit(box);
  }

  // The answer to a text could move a button from under the pointer, and the click would be lost. So it is held back.
  pressed({ target }) {
    this.commitAllBut(target);
    if (!this.unanswered || target.closest("select, textarea, input[type=text]")) return;
    this.released = new Promise((resolve) => {
      setTimeout(resolve, LONGEST_PRESS_MS);
      addEventListener("pointerup", () => setTimeout(resolve), { capture: true, once: true });
    });
  }

  typed({ target }) {
    if (!target.matches("textarea, input[type=text]")) return;
    target.unsent = true;
    clearTimeout(target.timer);
    if ("live" in target.dataset) target.timer = setTimeout(() => this.commit(target), TYPING_PAUSE_MS);
  }

  commit(control) {
    const { does } = control.dataset;
    if (control.matches("select, [type=checkbox]")) {
      this.commitAllBut(control);
      if (control.type === "checkbox") this.panels.send(does, control.checked);
      else this.choose(control);
    } else if (control.unsent) {
      clearTimeout(control.timer);
      control.unsent = false;
      this.unanswered = control;
      if ("bulk" in control.dataset) this.panels.sendText(does, control.value);
      else this.panels.send(does, control.value);
    }
  }

  choose(menu) {
    const value = JSON.parse(menu.value);
    if (!menu.matches(".wb-export")) return this.panels.send(menu.dataset.does, value);
    menu.selectedIndex = 0;
    this.handOver(menu, () => {
      if (value === "copy") this.tellOfCopy("table", copyTable(menu.parentElement.querySelector("table")));
      else this.panels.sendNow(menu.dataset.does, value);
    });
  }

  clicked({ target }) {
    this.commitAllBut(target);
    const control = target.closest("button, tr[data-does]");
    if (!control || control.getAttribute("aria-disabled") === "true") return;
    const { does, save } = control.dataset;
    if (does?.startsWith('["download"') && this.unanswered) {
      // The kernel makes it from the study, and needs no drawing. But only the drawing tells if the text was refused.
      this.handOver(control, () => this.panels.sendNow(does));
    } else if (does) {
      this.panels.send(does);
    } else if ("upload" in control.dataset) {
      this.panels.chooseFile();
    } else if (save) {
      this.handOver(control, () => this.panels.saveFigure(control.closest("figure").firstElementChild, save));
    } else if ("copy" in control.dataset) {
      const copyCode = () => copy({ "text/plain": control.nextElementSibling.textContent });
      this.handOver(control, () => this.tellOfCopy("code", copyCode()));
    }
  }

  // Makes a file or a copy from the drawing that answers all that was done before.
  handOver(control, make) {
    const box = this.unanswered;
    this.panels.whenDrawn(() => {
      if (box?.getAttribute("aria-invalid") === "true") {
        this.panels.say(`Nothing was saved or copied, as “${box.ariaLabel}” has to be mended first.`);
      } else if (!control.isConnected) {
        this.panels.say("Nothing was saved or copied, as the page has changed; choose again.");
      } else {
        make();
      }
    });
  }

  async tellOfCopy(what, copying) {
    const refusal = `The browser did not let the ${what} be copied; try again.`;
    this.panels.say(await copying ? `The ${what} is on the clipboard.` : refusal);
  }
}
