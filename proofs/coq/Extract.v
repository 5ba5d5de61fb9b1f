(** The checker as OCaml, on Zarith's integers. Every line here is trusted. *)

From Coq Require Import ZArith Extraction ExtrOcamlBasic ExtrOcamlZBigInt.
Require Import Checker.

(* The one directive that is not the standard library's. *)
Extract Constant Z.gcd => "Big_int_Z.gcd_big_int".

Extraction "_build/verified.ml" check.
