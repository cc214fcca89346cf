// A message is about the axis as it stood then. It ends when the axis starts, trips or is lost.

export class Fleeting {
  #fromMs = null;
  #situation = null;

  constructor(onEnd) {
    this.onEnd = onEnd;
  }

  // Without a `situation`, the first one at rest counts that is asked for after `settleMs`.
  begin(situation = null, settleMs = 0) {
    [this.#fromMs, this.#situation] = [Date.now() + settleMs, situation];
  }

  forget() {
    this.#fromMs = null;
  }

  see(axis, askedMs) {
    if (this.#fromMs === null || askedMs < this.#fromMs || !axis) return;
    if (this.#situation === null && axis.moving) return;
    this.#situation ??= axis.situation;
    if (axis.situation === this.#situation) return;
    this.forget();
    this.onEnd();
  }
}
