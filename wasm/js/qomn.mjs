// Runs a QOMN plan that `qomn compile --emit wasm` wrote, in Node or a browser. MIT licensed.

/** @typedef {"f64" | "f32" | "i64" | "bool" | "str"} Type */
/** @typedef {number | bigint | boolean | string} Value */
/** @typedef {{ name: string, type: Type }} Variable */
/**
 * @typedef {object} Description The module's `qomn` section.
 * @property {number} abi
 * @property {string} plan
 * @property {(Variable & { default?: Value })[]} parameters
 * @property {(Variable & { label: string, unit?: string })[]} outputs
 * @property {[string, string][]} formulas
 * @property {[string, string][]} meta
 * @property {string[]} messages
 * @property {Variable[]} blamed
 * @property {string[]} strings
 * @property {string[]} reasons
 * @property {string[]} expressions
 * @property {[number, number, number][]} sites
 */
/**
 * @typedef {object} Plan
 * @property {Description} description
 * @property {(inputs?: Record<string, unknown>) => Record<string, unknown>} call The response. An
 *   i64 may be given as a BigInt, and comes back as one when a number cannot hold it.
 * @property {(inputs?: Record<string, unknown>) => string} json The response as JSON text.
 */

const ABI = 1;
const [ASSERTION_FAILED, MATH_ERROR] = [1, 2];
const [INDEX, DETAIL, VALUE, OUTPUTS] = [0, 4, 8, 16];

/**
 * Loads a compiled plan.
 * @param {BufferSource} bytes The module.
 * @param {Record<string, (...operands: number[]) => number>} [math] Replacements for functions of
 *   {@link exact}, such as `{ pow: Math.pow }`, which is quicker and not correctly rounded.
 * @returns {Promise<Plan>}
 */
export async function load(bytes, math = {}) {
  const module = await WebAssembly.compile(bytes);
  const [section] = WebAssembly.Module.customSections(module, "qomn");
  if (!section) throw new Error("this WebAssembly module is not a QOMN plan");
  /** @type {Description} */
  const description = JSON.parse(new TextDecoder().decode(section));
  if (description.abi !== ABI) throw new Error(`ABI ${description.abi} needs a later loader`);

  const { exports } = await WebAssembly.instantiate(module, { math: { ...exact, ...math } });

  /** @type {Plan["call"]} */
  const call = (inputs = {}) => respond(description, exports, inputs);
  return { description, call, json: (inputs) => toJson(call(inputs)) };
}

/**
 * @param {Description} description
 * @param {WebAssembly.Exports} exports
 * @param {Record<string, unknown>} inputs
 */
function respond(description, exports, inputs) {
  const started = performance.now();
  const { plan, parameters } = description;
  const known = new Set(parameters.map(({ name }) => name));
  const [unknown] = Object.keys(inputs).filter((name) => !known.has(name)).sort(byUtf8);
  if (unknown !== undefined) return { error: "unknown_input", plan, parameter: unknown };

  const strings = [...description.strings];
  const values = [];
  for (const { name: parameter, type, default: fallback } of parameters) {
    let input = Object.hasOwn(inputs, parameter) ? inputs[parameter] : undefined;
    if (input === undefined) {
      if (fallback === undefined) return { error: "missing_input", plan, parameter };
      input = type === "i64" ? BigInt(fallback) : fallback;
    }
    const value = toWasm(input, type, strings);
    if (value === undefined) {
      return { error: "type_error", plan, parameter, expected: type, received: jsonType(input) };
    }
    values.push(value);
  }

  const status = /** @type {Function} */ (exports.call)(...values);
  const record = new DataView(/** @type {WebAssembly.Memory} */ (exports.memory).buffer);
  const [index, detail] = [record.getInt32(INDEX, true), record.getInt32(DETAIL, true)];
  if (status === ASSERTION_FAILED) {
    const blamed = description.blamed[detail];
    const blame = blamed && { input: blamed.name, value: read(record, VALUE, blamed.type, strings) };
    return { error: "assertion_failed", plan, message: description.messages[index], ...blame };
  }
  if (status === MATH_ERROR) {
    const [text, start, end] = description.sites[index];
    const expression = new TextDecoder().decode(utf8(description.expressions[text]).slice(start, end));
    const [reason, value] = [description.reasons[detail], record.getFloat64(VALUE, true)];
    return { error: "math_error", plan, expression, reason, value };
  }
  const outputs = description.outputs.map(({ name, type, ...captions }, place) => [
    name,
    { value: read(record, OUTPUTS + 8 * place, type, strings), ...captions },
  ]);
  return {
    plan,
    status: "ok",
    outputs: Object.fromEntries(outputs),
    formulas: Object.fromEntries(description.formulas),
    meta: Object.fromEntries(description.meta),
    execution_ms: performance.now() - started,
    assertions_passed: description.messages.length,
  };
}

/**
 * @param {unknown} input
 * @param {Type} type
 * @param {string[]} strings Gains the input, if it is a string that is not there yet.
 * @returns {number | bigint | undefined} `undefined` for a `type_error`.
 */
function toWasm(input, type, strings) {
  if (type === "bool") return typeof input === "boolean" ? Number(input) : undefined;
  if (type === "str") {
    if (typeof input !== "string") return undefined;
    return strings.includes(input) ? strings.indexOf(input) : strings.push(input) - 1;
  }
  if (typeof input !== "number" && typeof input !== "bigint") return undefined;
  if (type === "i64") {
    if (typeof input === "number" && !Number.isInteger(input)) return undefined;
    return BigInt.asIntN(64, BigInt(input)) === BigInt(input) ? BigInt(input) : undefined;
  }
  const number = type === "f32" ? Math.fround(Number(input)) : Number(input);
  return Number.isFinite(number) ? number : undefined;
}

/** @type {(record: DataView, offset: number, type: Type, strings: string[]) => Value} */
function read(record, offset, type, strings) {
  if (type === "f64") return record.getFloat64(offset, true);
  if (type === "f32") return record.getFloat32(offset, true);
  if (type === "bool") return record.getInt32(offset, true) !== 0;
  if (type === "str") return strings[record.getInt32(offset, true)];
  const integer = record.getBigInt64(offset, true);
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

/** @type {(input: unknown) => string} */
function jsonType(input) {
  if (input === null) return "null";
  if (Array.isArray(input)) return "array";
  return typeof input === "bigint" ? "number" : typeof input;
}

/**
 * `JSON.stringify` would lose the sign of zero, and refuses a BigInt.
 * @type {(value: unknown) => string}
 */
function toJson(value) {
  if (Object.is(value, -0)) return "-0.0";
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  return `{${Object.entries(value).map(([key, item]) => `${toJson(key)}:${toJson(item)}`)}}`;
}

/** @type {(text: string) => Uint8Array} */
function utf8(text) {
  return new TextEncoder().encode(text);
}

/** @type {(a: string, b: string) => number} */
function byUtf8(a, b) {
  const [left, right] = [utf8(a), utf8(b)];
  const place = left.findIndex((byte, index) => byte !== right[index]);
  return place < 0 ? left.length - right.length : left[place] - (right[place] ?? -1);
}

// Correctly rounded functions, by Ziv's method: work out an interval that holds the true result,
// and if its ends round to different numbers, try again with more precision.
//
// The first try is in double-double arithmetic, and a port may leave it out. The others are in
// BigInt. That ends unless the result is zero or lies just between two numbers. Zeros are taken
// out first, and only `pow` has the second kind.

/** The math that `load` gives a plan. Outside its domain, a function gives what IEEE 754 says. */
export const exact = { log, log10, sin, cos, tan, asin, acos, atan, atan2, pow, fmod, round };

/** @type {(x: number) => number} */
function log(x) {
  if (!isPositive(x) || x === 1) return Math.log(x);
  return sure(quickLog(x)) ?? refine((p) => bigLog(x, p));
}

/** @type {(x: number) => number} */
function log10(x) {
  if (!isPositive(x) || x === 1) return Math.log(x);
  const quick = over(quickLog(x), LN_10);
  return sure(quick) ?? refine((p) => ({ ...bigLog(x, p), bottom: bigLog(10, p).top }));
}

/** @type {(x: number) => number} */
function sin(x) {
  if (!isPositive(Math.abs(x))) return Math.sin(x);
  return sure(quickSin(x, 0)) ?? refine((p) => bigSin(x, 0n, p));
}

/** @type {(x: number) => number} */
function cos(x) {
  if (!isPositive(Math.abs(x))) return Math.cos(x);
  return sure(quickSin(x, 1)) ?? refine((p) => bigSin(x, 1n, p));
}

/** @type {(x: number) => number} */
function tan(x) {
  if (!isPositive(Math.abs(x))) return Math.tan(x);
  const quick = over(quickSin(x, 0), quickSin(x, 1));
  return sure(quick) ?? refine((p) => ({ ...bigSin(x, 0n, p), bottom: bigSin(x, 1n, p).top }));
}

/** @type {(x: number) => number} */
function asin(x) {
  if (x === 0 || !(Math.abs(x) <= 1)) return Math.asin(x);
  if (x < 0) return -asin(-x);
  const quick = quickAngle([x, 0], quickLeg(x));
  return sure(quick) ?? refine((p) => bigAngle(fixed(x, p), bigLeg(x, p), p));
}

/** @type {(x: number) => number} */
function acos(x) {
  if (x === 1 || !(Math.abs(x) <= 1)) return Math.acos(x);
  const quick = quickAngle(quickLeg(x), [x, 0]);
  return sure(quick) ?? refine((p) => bigAngle(bigLeg(x, p), fixed(x, p), p));
}

/** @type {(x: number) => number} */
function atan(x) {
  return atan2(x, 1);
}

/** @type {(y: number, x: number) => number} */
function atan2(y, x) {
  if (y < 0 || Object.is(y, -0)) return -atan2(-y, x);
  if (Number.isNaN(x) || Number.isNaN(y)) return NaN;
  if (y === Infinity) return atan2(1, Number.isFinite(x) ? 0 : Math.sign(x));
  if (y === 0 || !Number.isFinite(x)) return x < 0 || Object.is(x, -0) ? Math.PI : 0;
  const quick = quickAngle([y, 0], [x, 0]);
  return sure(quick) ?? refine((p) => bigAngle(fixed(y, 1074n), fixed(x, 1074n), p));
}

/** @type {(x: number, y: number) => number} */
function pow(x, y) {
  if (x === 1 || (x === -1 && Math.abs(y) === Infinity)) return 1;
  if (!isPositive(Math.abs(x)) || !isPositive(Math.abs(y))) return x ** y;
  if (x < 0) return Number.isInteger(y) ? pow(-x, y) * (y % 2 === 0 ? 1 : -1) : NaN;
  // From 2^64 on, any power overflows or underflows.
  const bounded = Math.max(-(2 ** 64), Math.min(y, 2 ** 64));
  return quickPow(x, bounded) ?? rationalPow(x, bounded) ?? refine((p) => bigPow(x, bounded, p));
}

/**
 * Every power that has a binary fraction of 54 bits or fewer, and so every one that is a tie.
 * @type {(x: number, y: number) => number | undefined}
 */
function rationalPow(x, y) {
  let [odd, exponent] = split(x);
  while (odd % 2n === 0n) [odd, exponent] = [odd / 2n, exponent + 1n];
  // The result is rational only if the root in the exponent is.
  for (; !Number.isInteger(y); y *= 2) {
    const root = squareRoot(odd);
    if (root * root !== odd || exponent % 2n !== 0n) return undefined;
    [odd, exponent] = [root, exponent / 2n];
  }
  // 3^35 has 56 bits.
  if (odd !== 1n && (y < 0 || y > 34)) return undefined;
  return nearest(odd === 1n ? 1n : odd ** BigInt(y), 1n, exponent * BigInt(y));
}

/** @type {(x: number) => boolean} */
function isPositive(x) {
  return x > 0 && x < Infinity;
}

/** @type {(a: number, b: number) => number} */
function fmod(a, b) {
  return a % b;
}

/**
 * Rounds the shortest decimal of `x`, with halves away from zero.
 * @type {(x: number, places: number) => number}
 */
function round(x, places) {
  const [mantissa, exponent] = Math.abs(x).toExponential().split("e");
  const digits = mantissa.replace(".", "");
  const kept = Number(exponent) + 1 + places;
  if (kept >= digits.length) return x;
  const carry = kept >= 0 && digits[kept] >= "5" ? 1n : 0n;
  const whole = BigInt(digits.slice(0, Math.max(kept, 0))) + carry;
  const magnitude = whole === 0n ? 0 : Number(`${whole}e${-places}`);
  return x < 0 || Object.is(x, -0) ? -magnitude : magnitude;
}

// In BigInt, at a precision of `p` bits after the point.

/**
 * The true value is `(top ± error) / (bottom ± error) × 2^exponent`, in units of 2^-p. A series
 * has under `p` terms that are each off by 3 units at most, and a constant is multiplied by less
 * than 2^11, so `error` is 2^16 `p`. A function that magnifies it further says by how much.
 * @typedef {{ top: bigint, bottom?: bigint, exponent?: bigint, magnified?: number }} Estimate
 */

/** @type {(estimate: (p: bigint) => Estimate) => number} */
function refine(estimate) {
  for (let p = 128n; ; p *= 2n) {
    const { top, bottom = 1n << p, exponent = 0n, magnified = 0 } = estimate(p);
    const error = (p << 16n) * BigInt(1 + Math.ceil(magnified));
    if (-error <= bottom && bottom <= error) continue;
    const [one, ...others] = [top - error, top + error].flatMap((top) =>
      [bottom - error, bottom + error].map((bottom) => nearest(top, bottom, exponent)));
    if (others.every((other) => Object.is(other, one))) return one;
  }
}

/**
 * With `x = 2^k m`, it is `k ln 2 + 2 atanh((m - 1) / (m + 1))`.
 * @type {(x: number, p: bigint) => Estimate}
 */
function bigLog(x, p) {
  const [whole, exponent] = split(x);
  const shift = bitLength(3n * whole) - 2n;
  const t = ((whole - (1n << shift)) << p) / (whole + (1n << shift));
  return { top: (exponent + shift) * constants(p).ln2 + 2n * oddSeries(t, 1n, p) };
}

/**
 * With `y log x = k ln 2 + r`, it is `2^k exp r`.
 * @type {(x: number, y: number, p: bigint) => Estimate}
 */
function bigPow(x, y, p) {
  const [t, { ln2 }] = [(fixed(y, p) * bigLog(x, p).top) >> p, constants(p)];
  let top = 0n;
  for (let [term, n, r] = [1n << p, 1n, t % ln2]; term !== 0n; n++) {
    top += term;
    term = ((term * r) >> p) / n;
  }
  return { top, exponent: t / ln2, magnified: Math.abs(y) };
}

/**
 * `sin(x + turns π/2)`, from the series of the sine or cosine of what is left of `x`.
 * @type {(x: number, turns: bigint, p: bigint) => Estimate}
 */
function bigSin(x, turns, p) {
  const [whole, { halfPi }] = [fixed(x, p), constants(p)];
  const [r, quadrant] = [whole % halfPi, (whole / halfPi + turns) & 3n];
  const square = (r * r) >> p;
  let top = 0n;
  for (let [term, n] = quadrant & 1n ? [1n << p, 1n] : [r, 2n]; term !== 0n; n += 2n) {
    top += term;
    term = -((term * square) >> p) / (n * (n + 1n));
  }
  return { top: quadrant & 2n ? -top : top, magnified: Math.abs(x) };
}

/**
 * The angle of the point `(x, y)` at any scale, where `y` is not negative.
 * @type {(y: bigint, x: bigint, p: bigint) => Estimate}
 */
function bigAngle(y, x, p) {
  const { halfPi } = constants(p);
  if (x < 0n) return { top: 2n * halfPi - bigAngle(y, -x, p).top };
  if (y > x) return { top: halfPi - bigAngle(x, y, p).top };
  if (5n * y > 2n * x) return { top: halfPi / 2n + oddSeries(((y - x) << p) / (y + x), -1n, p) };
  return { top: oddSeries((y << p) / x, -1n, p) };
}

/**
 * `√(1 - x²)`.
 * @type {(x: number, p: bigint) => bigint}
 */
function bigLeg(x, p) {
  return squareRoot((1n << (2n * p)) - fixed(x, p) ** 2n);
}

/**
 * `atanh t` for a `sign` of 1, and `atan t` for -1, where `|t|` is below 1/2.
 * @type {(t: bigint, sign: bigint, p: bigint) => bigint}
 */
function oddSeries(t, sign, p) {
  if (t < 0n) return -oddSeries(-t, sign, p);
  let sum = 0n;
  for (let [power, n, square] = [t, 1n, (t * t) >> p]; power !== 0n; n += 2n) {
    sum += power / (n & 2n ? sign * n : n);
    power = (power * square) >> p;
  }
  return sum;
}

/** @type {Map<bigint, { ln2: bigint, halfPi: bigint }>} */
const CONSTANTS = new Map();

/** @type {(p: bigint) => { ln2: bigint, halfPi: bigint }} */
function constants(p) {
  const one = 1n << p;
  const known = CONSTANTS.get(p) ?? {
    ln2: 2n * oddSeries(one / 3n, 1n, p),
    // Machin's formula.
    halfPi: 8n * oddSeries(one / 5n, -1n, p) - 2n * oddSeries(one / 239n, -1n, p),
  };
  CONSTANTS.set(p, known);
  return known;
}

const BITS = new DataView(new ArrayBuffer(8));

/**
 * `|x|` as `whole × 2^exponent`.
 * @type {(x: number) => [whole: bigint, exponent: bigint]}
 */
function split(x) {
  BITS.setFloat64(0, Math.abs(x));
  const bits = BITS.getBigUint64(0);
  const field = bits >> 52n || 1n;
  return [bits - ((field - 1n) << 52n), field - 1075n];
}

/**
 * `x × 2^p`, cut towards zero.
 * @type {(x: number, p: bigint) => bigint}
 */
function fixed(x, p) {
  const [whole, exponent] = split(x);
  return BigInt(Math.sign(x)) * (whole << (exponent + p));
}

/**
 * The number nearest to `top / bottom × 2^exponent`, and the even one of two.
 * @type {(top: bigint, bottom: bigint, exponent: bigint) => number}
 */
function nearest(top, bottom, exponent) {
  if (top < 0n) return -nearest(-top, bottom, exponent);
  if (bottom < 0n) return -nearest(top, -bottom, exponent);
  const excess = bitLength(top) - bitLength(bottom);
  const isBelow = excess < 0n ? top << -excess < bottom : top < bottom << excess;
  const first = exponent + excess - (isBelow ? 1n : 0n);
  if (top === 0n || first < -1075n) return 0;
  if (first > 1023n) return Infinity;
  // The places of the first and the last bit of the result.
  const last = first < -1022n ? -1074n : first - 52n;
  if (last < exponent) top <<= exponent - last;
  else bottom <<= last - exponent;
  const whole = top / bottom;
  const roundsUp = 2n * (top % bottom) + (whole & 1n) > bottom;
  BITS.setBigUint64(0, ((last + 1074n) << 52n) + whole + (roundsUp ? 1n : 0n));
  return BITS.getFloat64(0);
}

/** @type {(n: bigint) => bigint} */
function squareRoot(n) {
  let root = 1n << ((bitLength(n) + 1n) / 2n);
  while (root * root > n) root = (root + n / root) / 2n;
  return root;
}

/** @type {(n: bigint) => bigint} */
function bitLength(n) {
  return BigInt(n.toString(2).length);
}

// The same formulas in double-double. An operation is off by less than 2^-100 of its operands, and
// a series by 2^-71 of its sum. NaN stands for an argument that is out of range.

/** @typedef {[high: number, low: number]} Double */

const QUICK_ERROR = 2 ** -68;
/** Below it, or above its reciprocal, a low part could be lost. */
const TINY = 2 ** -200;
/** So many terms of a series are summed in double-double, and the rest in plain numbers. */
const PRECISE_TERMS = 7;
/** @type {Double[]} */
const [ONE, HALF_PI, LN_2, LN_10] = [
  [1, 0],
  [Math.PI / 2, 6.123233995736766e-17],
  [Math.LN2, 2.3190468138462996e-17],
  [Math.LN10, -2.1707562233822494e-16],
];
const OVER_ODD = Array.from({ length: 28 }, (_, n) => over(ONE, [2 * n + 1, 0]));
const OVER_FACTORIAL = [ONE];
for (let n = 1; n < 24; n++) OVER_FACTORIAL.push(over(OVER_FACTORIAL[n - 1], [n, 0]));
const [COSINE, SINE] = [0, 1].map((parity) => OVER_FACTORIAL.filter((_, n) => n % 2 === parity));

/**
 * The rounded value, if a relative `error` cannot change it.
 * @type {(value: Double, error?: number) => number | undefined}
 */
function sure(value, error = QUICK_ERROR) {
  const one = value[0] + (value[1] - value[0] * error);
  const other = value[0] + (value[1] + value[0] * error);
  return one === other && Math.abs(one) > TINY ? one : undefined;
}

/** @type {(x: number) => Double} */
function quickLog(x) {
  const k = x > TINY && x < 1 / TINY ? Math.round(Math.log2(x)) : NaN;
  const m = x * twoTo(-k);
  const t = over([m - 1, 0], sum(m, 1));
  return plus(times([k, 0], LN_2), times(scaled(t, 2), polynomial(OVER_ODD, times(t, t))));
}

/** @type {(x: number, y: number) => number | undefined} */
function quickPow(x, y) {
  const t = times([y, 0], quickLog(x));
  const k = Math.abs(t[0]) < 700 ? Math.round(t[0] / Math.LN2) : NaN;
  const r = plus(t, times([-k, 0], LN_2));
  const exp = sure(polynomial(OVER_FACTORIAL, r), QUICK_ERROR * (1 + Math.abs(t[0])));
  return exp && exp * twoTo(k);
}

/** @type {(x: number, turns: number) => Double} */
function quickSin(x, turns) {
  const k = Math.round(x / HALF_PI[0]);
  const r = plus([x, 0], times([-k, 0], HALF_PI));
  // The reduction may lose 28 bits at most.
  if (!(Math.abs(r[0]) > TINY + Math.abs(x) / 2 ** 28 && Math.abs(r[0]) < 0.8)) return [NaN, NaN];
  const z = scaled(times(r, r), -1);
  const size = (k + turns) & 1 ? polynomial(COSINE, z) : times(r, polynomial(SINE, z));
  return scaled(size, (k + turns) & 2 ? -1 : 1);
}

/** @type {(y: Double, x: Double) => Double} */
function quickAngle(y, x) {
  if (x[0] < 0) return plus(scaled(HALF_PI, 2), scaled(quickAngle(y, scaled(x, -1)), -1));
  if (y[0] > x[0]) return plus(HALF_PI, scaled(quickAngle(x, y), -1));
  if (!(y[0] > TINY && x[0] < 1 / TINY)) return [NaN, NaN];
  const isTurned = y[0] > 0.414 * x[0];
  const t = isTurned ? over(plus(y, scaled(x, -1)), plus(y, x)) : over(y, x);
  const angle = times(t, polynomial(OVER_ODD, scaled(times(t, t), -1)));
  return isTurned ? plus(scaled(HALF_PI, 0.5), angle) : angle;
}

/** @type {(x: number) => Double} */
function quickLeg(x) {
  const square = times(sum(1, x), sum(1, -x));
  const root = Math.sqrt(square[0]);
  return sum(root, plus(square, times([-root, 0], [root, 0]))[0] / (2 * root));
}

/** @type {(coefficients: Double[], z: Double) => Double} */
function polynomial(coefficients, z) {
  let [high, low, n] = [0, 0, coefficients.length - 1];
  for (; n >= PRECISE_TERMS; n--) high = high * z[0] + coefficients[n][0];
  // As `plus` and `times` would do it, without an array for each step.
  for (; n >= 0; n--) {
    const term = high * z[0];
    low = productError(high, z[0]) + (high * z[1] + low * z[0]) + coefficients[n][1];
    low += sumError(coefficients[n][0], term);
    high = coefficients[n][0] + term;
  }
  return sum(high, low);
}

/** @type {(a: Double, b: Double) => Double} */
function plus(a, b) {
  return sum(a[0] + b[0], sumError(a[0], b[0]) + a[1] + b[1]);
}

/** @type {(a: Double, b: Double) => Double} */
function times(a, b) {
  return [a[0] * b[0], productError(a[0], b[0]) + (a[0] * b[1] + a[1] * b[0])];
}

/** @type {(a: Double, b: Double) => Double} */
function over(a, b) {
  const rough = a[0] / b[0];
  return sum(rough, plus(a, times([-rough, 0], b))[0] / b[0]);
}

/** @type {(a: Double, powerOfTwo: number) => Double} */
function scaled(a, powerOfTwo) {
  return [a[0] * powerOfTwo, a[1] * powerOfTwo];
}

/** @type {(a: number, b: number) => Double} */
function sum(a, b) {
  return [a + b, sumError(a, b)];
}

/**
 * What rounding takes from `a + b`, by Knuth's method.
 * @type {(a: number, b: number) => number}
 */
function sumError(a, b) {
  const ofB = a + b - a;
  return a - (a + b - ofB) + (b - ofB);
}

/**
 * What rounding takes from `a * b`, by Dekker's method. Elsewhere it is `fma(a, b, -a * b)`.
 * @type {(a: number, b: number) => number}
 */
function productError(a, b) {
  const a1 = firstHalf(a);
  const b1 = firstHalf(b);
  return a1 * b1 - a * b + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}

/** @type {(x: number) => number} */
function firstHalf(x) {
  const spread = x * 134_217_729;
  return spread - (spread - x);
}

/**
 * A host's `2 ** n` need not be exact.
 * @type {(n: number) => number}
 */
function twoTo(n) {
  BITS.setUint32(0, (1023 + n) << 20);
  BITS.setUint32(4, 0);
  return BITS.getFloat64(0);
}
