// Keeps what the user does in order, though some of it has to wait: a file for its drawing, a click for a long text.

export class Turns {
  constructor() {
    this.waiting = [];
  }

  // At once, if it is ready and nothing is ahead of it.
  take(act, isReady) {
    this.waiting.push({ act, isReady });
    this.goOn();
  }

  goOn() {
    while (this.waiting[0]?.isReady()) this.waiting.shift().act();
  }

  clear() {
    this.waiting = [];
  }
}
