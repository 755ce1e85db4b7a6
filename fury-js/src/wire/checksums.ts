const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
  return crc;
});

/** zlib's CRC-32. `earlier` is that of the bytes before these. */
export function crc32(bytes: Uint8Array, earlier = 0): number {
  let crc = ~earlier;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

const C1 = 0x87c37b91114253d5n;
const C2 = 0x4cf5ad432745937fn;
const SEED = 47n;

const u64 = (value: bigint) => BigInt.asUintN(64, value);
const rotate = (value: bigint, by: bigint) => u64((value << by) | (value >> (64n - by)));

function avalanche(value: bigint): bigint {
  const first = u64((value ^ (value >> 33n)) * 0xff51afd7ed558ccdn);
  const second = u64((first ^ (first >> 33n)) * 0xc4ceb9fe1a85ec53n);
  return second ^ (second >> 33n);
}

/** The u64 that starts a type def: MurmurHash3 x64 128 of the rest, above its low byte. */
export function defHeader(lowByte: number, body: Uint8Array): bigint {
  const length = body.length + 1;
  const padded = new Uint8Array((length | 15) + 1);
  padded[0] = lowByte;
  padded.set(body, 1);
  const view = new DataView(padded.buffer);
  let [low, high] = [SEED, SEED];
  for (let at = 0; at < padded.length; at += 16) {
    const isWhole = at + 16 <= length;
    low ^= u64(rotate(u64(view.getBigUint64(at, true) * C1), 31n) * C2);
    if (isWhole) low = u64((rotate(low, 27n) + high) * 5n + 0x52dce729n);
    high ^= u64(rotate(u64(view.getBigUint64(at + 8, true) * C2), 33n) * C1);
    if (isWhole) high = u64((rotate(high, 31n) + low) * 5n + 0x38495ab5n);
  }
  high ^= BigInt(length);
  low = u64((low ^ BigInt(length)) + high);
  const hash = avalanche(low) + avalanche(u64(high + low));
  return u64(hash << 8n) | BigInt(lowByte);
}
