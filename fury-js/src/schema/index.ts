// The schema builder, which the package exports as `t`.

export * from "./builtin.js";
export * from "./user.js";
