//! Code outside the kernel can copy a theorem,
//! ```
//! fn copy(thm: &pgcl_kernel::Thm) -> pgcl_kernel::Thm { thm.clone() }
//! fn read() -> u8 { serde_json::from_str("1").unwrap() }
//! ```
//! but it cannot build one,
//! ```compile_fail,E0423
//! fn build() -> pgcl_kernel::Thm { pgcl_kernel::Thm(todo!()) }
//! ```
//! have one by default,
//! ```compile_fail,E0277
//! fn default() -> pgcl_kernel::Thm { Default::default() }
//! ```
//! convert a term to one,
//! ```compile_fail,E0277
//! fn convert(term: pgcl_kernel::Term) -> pgcl_kernel::Thm { term.into() }
//! ```
//! deserialize one,
//! ```compile_fail,E0277
//! fn read() -> pgcl_kernel::Thm { serde_json::from_str("1").unwrap() }
//! ```
//! change its conclusion,
//! ```compile_fail,E0594
//! fn change(thm: &mut pgcl_kernel::Thm, term: pgcl_kernel::Term) { *thm.conclusion() = term; }
//! ```
//! or a hypothesis,
//! ```compile_fail,E0594
//! fn change(thm: &mut pgcl_kernel::Thm, term: pgcl_kernel::Term) { thm.hypotheses()[0] = term; }
//! ```
//! change a term under it,
//! ```compile_fail,E0594
//! fn change(term: &mut pgcl_kernel::Term) { *term.op() = pgcl_kernel::Op::Bool(false); }
//! ```
//! or conclude an inference of its own.
//! ```compile_fail,E0603
//! use pgcl_kernel::thm::Inference;
//! ```
