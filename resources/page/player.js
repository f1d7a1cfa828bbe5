// Playing one clip at a time. Times are in seconds of the clip, whatever the speed.

// Browsers raise the sample rate crudely, which leaves a faint whistle above this pitch.
const SMOOTHING_HZ = 2800;
const FLAT_Q_DB = -3;

class Player {
  constructor(onEnd) {
    this.onEnd = onEnd;
    this.context = this.voice = null;
  }

  get playing() {
    return this.voice !== null;
  }

  /** Where the sound that is now at the ear lies. Wireless earphones run well behind the clock. */
  get positionS() {
    const { fromS, startedAt, speed, loopS } = this.voice;
    const playedS = this.context.currentTime - (this.context.outputLatency || 0) - startedAt;
    const timeS = fromS + speed * Math.max(0, playedS);
    return loopS && timeS > loopS[1] ? loopS[0] + ((timeS - loopS[0]) % (loopS[1] - loopS[0])) : timeS;
  }

  /** Phones give sound only if this is called within a tap or a key press. */
  play(clip, fromS, listening) {
    this.wake();
    const { context } = this;
    const { speed } = listening;
    const loopS = listening.loop ? clip.loopS : null;
    if (loopS && fromS >= loopS[1]) fromS = loopS[0];
    const source = context.createBufferSource();
    let samples = heard(clip, listening);
    if (loopS) {
      const [first, end] = loopS.map((timeS) => Math.min(Math.round((timeS / speed) * RATE_HZ), samples.length));
      samples = joined(samples, first, end);
      Object.assign(source, { loop: true, loopStart: first / RATE_HZ, loopEnd: end / RATE_HZ });
    }
    const buffer = context.createBuffer(1, samples.length, RATE_HZ);
    buffer.getChannelData(0).set(samples);
    source.buffer = buffer;

    this.stop();
    const fader = new GainNode(context, { gain: 0 });
    const startedAt = context.currentTime;
    fader.gain.setTargetAtTime(1, startedAt, FADE_S / 3);
    source.connect(fader).connect(this.output);
    source.onended = () => {
      fader.disconnect();
      if (this.voice?.source !== source) return;
      this.voice = null;
      this.onEnd();
    };
    source.start(startedAt, fromS / speed);
    this.voice = { source, fader, fromS, startedAt, speed, loopS };
  }

  stop() {
    if (!this.voice) return;
    const now = this.context.currentTime;
    this.voice.fader.gain.setTargetAtTime(0, now, FADE_S / 3);
    this.voice.source.stop(now + 4 * FADE_S);
    this.voice = null;
  }

  wake() {
    if (!this.context) {
      // Without this, an iPhone's silent switch mutes the page.
      if (navigator.audioSession) navigator.audioSession.type = "playback";
      this.context = new AudioContext({ latencyHint: "playback" });
      this.output = new BiquadFilterNode(this.context, { type: "lowpass", frequency: SMOOTHING_HZ, Q: FLAT_Q_DB });
      this.output.connect(this.context.destination);
    }
    // A call or a locked screen suspends it again.
    this.context.resume();
  }
}
