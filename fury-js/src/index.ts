export {
  type Channel,
  type DecodeOptions,
  decode,
  type EncodeOptions,
  encode,
  Fury,
  type FuryOptions,
  identityOf,
} from "./codec.js";
export { type ErrorKind, FuryError } from "./errors.js";
export type { Limits } from "./limits.js";
export { Typed, UNKNOWN_FIELDS } from "./model/marks.js";
export { type RecordOptions, readRecords } from "./records/reader.js";
export type { ByteSource } from "./records/source.js";
export * as t from "./schema/index.js";
export type { EnumType, Infer, Type, WithType } from "./schema/type.js";
export {
  type ArrayOf,
  Arrow,
  Decimal,
  type Dtype,
  Duration,
  EnumCase,
  ExtBytes,
  FuryRecord,
  Handle,
  type Identity,
  LocalDate,
  LocalTime,
  SparseTensor,
  Tensor,
  Timestamp,
  type TypedArray,
  UnionCase,
  Uuid,
} from "./values.js";
