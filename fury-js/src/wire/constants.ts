// The numbers of `docs/wire-format.md`.

/** The bits of a message's first byte (section 2). */
export const enum Header {
  Null = 0x01,
  LittleEndian = 0x02,
  Xlang = 0x04,
  OutOfBand = 0x08,
  MetaShare = 0x10,
  KeyValue = 0x20,
  Streamed = 0x40,
  Reserved = 0x80,
}

/** A mode, as its bits of the header. */
export const enum Mode {
  Consistent = 0,
  MetaShare = 0x10,
  KeyValue = 0x20,
}

/** Ref flags (section 3). */
export const enum Flag {
  Null = 0xfd,
  Ref = 0xfe,
  Untracked = 0xff,
  Tracked = 0x00,
}

/** The header of a list (section 6). One side of a map's chunk has the last two swapped. */
export const enum Elements {
  Tracked = 1,
  HasNull = 2,
  Undeclared = 4,
  Mixed = 8,
}

export const MAX_CHUNK = 127;

/** Turns a list's header into one side of a chunk's, and back. */
export function swapTypeBits(bits: number): number {
  return (bits & 3) | ((bits & 4) << 1) | ((bits & 8) >> 1);
}

/** Type ids (section 4). */
export const enum Id {
  Object = 0,
  Bool = 1,
  Int8 = 2,
  Int16 = 3,
  Int32 = 4,
  VarInt32 = 5,
  Int64 = 6,
  VarInt64 = 7,
  SliInt64 = 8,
  Float16 = 9,
  Float32 = 10,
  Float64 = 11,
  String = 12,
  Enum = 13,
  List = 14,
  Set = 15,
  Map = 16,
  Duration = 17,
  Timestamp = 18,
  Decimal = 19,
  Binary = 20,
  Array = 21,
  BoolArray = 22,
  Int8Array = 23,
  Int16Array = 24,
  Int32Array = 25,
  Int64Array = 26,
  Float16Array = 27,
  Float32Array = 28,
  Float64Array = 29,
  Tensor = 30,
  SparseTensor = 31,
  ArrowRecordBatch = 32,
  ArrowTable = 33,
  Struct = 34,
  Named = 35,
  Union = 36,
  Ext = 37,
  Tuple = 38,
  Uint8 = 39,
  Uint16 = 40,
  Uint32 = 41,
  VarUint32 = 42,
  Uint64 = 43,
  VarUint64 = 44,
  SliUint64 = 45,
  Bfloat16 = 46,
  BigInt = 47,
  Uint8Array = 48,
  Uint16Array = 49,
  Uint32Array = 50,
  Uint64Array = 51,
  Bfloat16Array = 52,
  Date = 53,
  Time = 54,
  Uuid = 55,
  Handle = 56,
  FirstUser = 64,
}

/** The name of each built-in type, by its id. */
export const NAMES = `any bool int8 int16 int32 var_int32 int64 var_int64 sli_int64 float16 float32
  float64 string enum list set map duration timestamp decimal binary array bool_array int8_array
  int16_array int32_array int64_array float16_array float32_array float64_array tensor sparse_tensor
  arrow_record_batch arrow_table struct named union ext tuple uint8 uint16 uint32 var_uint32 uint64
  var_uint64 sli_uint64 bfloat16 bigint uint8_array uint16_array uint32_array uint64_array
  bfloat16_array date time uuid handle`.split(/\s+/);

/** The width in bytes of each primitive, by its id. It is 0 for any other type. */
export const WIDTHS = NAMES.map((name) =>
  name === "bool" ? 1 : Number(/\d+$/.exec(name)?.[0] ?? 0) / 8,
);

export function isSequence(id: Id): boolean {
  return id === Id.List || id === Id.Set || id === Id.Tuple || id === Id.Array;
}

export function isNumber(id: Id): boolean {
  return id === Id.BigInt || (id !== Id.Bool && WIDTHS[id] > 0);
}

/** The kinds of user type, in the order of their bits in a type's flags (section 5). */
export const USER_KINDS = [Id.Struct, Id.Enum, Id.Union, Id.Ext];
