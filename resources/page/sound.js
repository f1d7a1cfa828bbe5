// Making what is heard from a recording's samples: functions from arrays to arrays.

const settings = JSON.parse(document.body.dataset.settings);
const RATE_HZ = settings.rateHz;
const WAV_HEADER_BYTES = 44;
const FADE_S = 0.015;
// Half a millisecond is fine enough to align heart sounds, and spares a phone most of the work.
const SEARCH_STEP = 4;

/** A raised cosine from 0 to 1. */
const eased = (share) => Math.sin((Math.PI / 2) * share) ** 2;

/** Read a data URL that holds a mono 16-bit WAV file. */
function decoded(url) {
  const bytes = atob(url.slice(url.indexOf(",") + 1));
  const byte = (index) => bytes.charCodeAt(WAV_HEADER_BYTES + index);
  return new Float32Array((bytes.length - WAV_HEADER_BYTES) / 2).map(
    (_, i) => ((byte(2 * i + 1) << 24) | (byte(2 * i) << 16)) / 2 ** 31,
  );
}

/** Run the samples through second-order sections, as SciPy lists them. */
function filtered(samples, sections, gain) {
  const result = Float64Array.from(samples);
  for (const [b0, b1, b2, , a1, a2] of sections) {
    for (let i = 0, z1 = 0, z2 = 0; i < result.length; i++) {
      const x = result[i];
      const y = (result[i] = b0 * x + z1);
      z1 = b1 * x - a1 * y + z2;
      z2 = b2 * x - a2 * y;
    }
  }
  return new Float32Array(result.map((value) => value * gain));
}

/** Turn a knock down, from just before it, instead of squaring it off. */
function limited(samples) {
  const { ceiling, lookAheadS, releaseDbPerS } = settings.limiter;
  const release = 10 ** (releaseDbPerS / 20 / RATE_HZ);
  const attack = 1 / (lookAheadS * RATE_HZ);
  const gains = samples.map((value) => Math.min(1, ceiling / Math.abs(value)));
  for (let i = 1; i < gains.length; i++) gains[i] = Math.min(gains[i], gains[i - 1] * release);
  for (let i = gains.length - 2; i >= 0; i--) gains[i] = Math.min(gains[i], gains[i + 1] + attack);
  return samples.map((value, i) => value * gains[i]);
}

/**
 * Change the speed and keep the pitch, by waveform-similarity overlap-add as in the program's audio/stretch.py.
 * A browser's own is tuned for speech, whose periods are far shorter than a heart sound's.
 */
function stretched(samples, speed) {
  const hop = Math.round(settings.stretch.hopS * RATE_HZ);
  const tolerance = Math.round(settings.stretch.toleranceS * RATE_HZ);
  const margin = 4 * hop + tolerance;
  const source = new Float32Array(samples.length + 2 * margin);
  source.set(samples, margin);
  const rise = new Float32Array(hop).map((_, i) => eased(i / hop));
  const result = new Float32Array(Math.round(samples.length / speed));
  for (let first = 0, centre = margin; first < result.length; first += hop) {
    const next = mostSimilar(source, centre, margin + Math.round(speed * (first + hop)), hop, tolerance);
    for (let i = 0; i < hop && first + i < result.length; i++) {
      result[first + i] = source[centre + i] * (1 - rise[i]) + source[next - hop + i] * rise[i];
    }
    centre = next;
  }
  return result;
}

/** The centre, near `nominal`, of the frame that best continues the one that starts at `natural`. */
function mostSimilar(source, natural, nominal, hop, tolerance) {
  let [best, highest] = [nominal, 0];
  for (let shift = -tolerance; shift <= tolerance; shift += SEARCH_STEP) {
    let product = 0;
    let energy = 1e-30;
    for (let i = 0; i < 2 * hop; i += SEARCH_STEP) {
      const value = source[nominal + shift - hop + i];
      product += value * source[natural + i];
      energy += value * value;
    }
    const similarity = (product / Math.sqrt(energy)) * (1 - settings.stretch.preference * (shift / tolerance) ** 2);
    if (similarity > highest) [best, highest] = [nominal + shift, similarity];
  }
  return best;
}

/** Blend the end of a loop into what comes before its start, so that the join makes no click. */
function joined(samples, first, end) {
  const result = samples.slice();
  const count = Math.min(Math.round(FADE_S * RATE_HZ), end - first);
  for (let back = 1; back <= count; back++) {
    const share = eased((back - 1) / count);
    result[end - back] = samples[end - back] * share + (samples[first - back] ?? 0) * (1 - share);
  }
  return result;
}

let last = {};

/** The embedded sound is the wide band already. The last result is kept, so that seeking does not wait for it. */
function heard(clip, { band, speed }) {
  if (last.clip !== clip || last.band !== band || last.speed !== speed) {
    let samples = decoded(clip.url);
    if (speed !== 1) samples = stretched(samples, speed);
    if (band !== "wide") samples = limited(filtered(samples, settings.filters[band], clip.gains[band]));
    last = { clip, band, speed, samples };
  }
  return last.samples;
}
