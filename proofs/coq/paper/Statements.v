(** Definitions and statements of Bagirov and Ugon, "DP optimization: optimality conditions and
    numerical methods" (2024), by the paper's numbers. This file can be read alone.
    Assumptions.v pairs each statement with its proof. *)

From Coq Require Export Utf8 List Reals.
From Coq Require Vector.
Open Scope R_scope.

(** * R^n, and sets *)

Notation Vec := (Vector.t R).
(** The point of R^(n+1) that the paper writes (ξ, u). *)
Notation "( ξ ; u )" := (Vector.cons R ξ _ u).

Definition zero {n} : Vec n := Vector.const 0 n.
Definition add {n} (u v : Vec n) : Vec n := Vector.map2 Rplus u v.
Definition sub {n} (u v : Vec n) : Vec n := Vector.map2 Rminus u v.
Definition scale {n} (t : R) (u : Vec n) : Vec n := Vector.map (Rmult t) u.
Definition dot {n} (u v : Vec n) : R := Vector.fold_right Rplus (Vector.map2 Rmult u v) 0.
Definition norm {n} (u : Vec n) : R := sqrt (dot u u).
Infix "⊕" := add (at level 50, left associativity).
Infix "⊖" := sub (at level 50, left associativity).
Infix "·" := scale (at level 40).
Notation "⟨ u , v ⟩" := (dot u v).
Notation "‖ u ‖" := (norm u) (at level 30, u at level 50).

Definition set (T : Type) := T → Prop.
Notation "z ∈ A" := (A z) (at level 70, only parsing).
Notation "A ⊆ B" := (∀ z, z ∈ A → z ∈ B) (at level 70, only parsing).
Definition only {T} (y : T) : set T := λ z, z = y.
Definition members {T} (l : list T) : set T := λ z, In z l.
Definition union {T} (A B : set T) : set T := λ z, z ∈ A ∨ z ∈ B.
Infix "∪" := union (at level 50, left associativity).
(** The set { h i : i ∈ A }. *)
Definition image {T U} (h : T → U) (A : set T) : set U := λ z, ∃ i, i ∈ A ∧ z = h i.

(** The least convex set that contains A, and the least convex cone that contains A and 0. *)
Inductive conv {n} (A : set (Vec n)) : set (Vec n) :=
| conv_in z : z ∈ A → z ∈ conv A
| conv_mix t y z : 0 <= t <= 1 → y ∈ conv A → z ∈ conv A → t · y ⊕ (1 - t) · z ∈ conv A.
Inductive cone {n} (A : set (Vec n)) : set (Vec n) :=
| cone_zero : zero ∈ cone A
| cone_step t y z : 0 <= t → y ∈ A → z ∈ cone A → t · y ⊕ z ∈ cone A.

(** r = min { ‖v - w‖ : v ∈ A }. *)
Definition is_distance {n} (w : Vec n) (A : set (Vec n)) (r : R) :=
  (∃ v, v ∈ A ∧ ‖v ⊖ w‖ = r) ∧ ∀ v, v ∈ A → r <= ‖v ⊖ w‖.
(** H(A, B) <= r, for compact sets. *)
Definition hausdorff_at_most {n} (A B : set (Vec n)) (r : R) :=
  (∀ y, y ∈ A → ∃ z, z ∈ B ∧ ‖y ⊖ z‖ <= r) ∧ (∀ z, z ∈ B → ∃ y, y ∈ A ∧ ‖z ⊖ y‖ <= r).

Definition local_minimizer {n} (f : Vec n → R) x := ∃ ε, ε > 0 ∧ ∀ y, ‖y ⊖ x‖ < ε → f x <= f y.
Definition global_minimizer {n} (f : Vec n → R) x := ∀ y, f x <= f y.
Definition minimizer_over {n} (X : set (Vec n)) (f : Vec n → R) x :=
  x ∈ X ∧ ∀ y, y ∈ X → f x <= f y.
Definition unbounded_below {n} (f : Vec n → R) := ∀ M, ∃ y, f y < M.

(** * Section 3: DP functions

    A polyhedral function F, which is f1 or f2, is the maximum of one or more pieces. *)

Record piece {n} := { a : Vec n; b : R }.
Arguments piece : clear implicits.
Definition φ {n} (i : piece n) x := ⟨a i, x⟩ - b i.

Record polyhedral {n} := { first : piece n; others : list (piece n) }.
Arguments polyhedral : clear implicits.
Definition pieces {n} (F : polyhedral n) := first F :: others F.
Definition maximum {n} (F : polyhedral n) x :=
  fold_right (λ i, Rmax (φ i x)) (φ (first F) x) (others F).
Coercion maximum : polyhedral >-> Funclass.

Record DP {n} := { f1 : polyhedral n; f2 : polyhedral n }.
Arguments DP : clear implicits.
Definition difference {n} (f : DP n) x := f1 f x - f2 f x.
Coercion difference : DP >-> Funclass.

(** The active set R_k(x) of (3.2), the subdifferential ∂f_k(x) and the codifferential df_k(x). *)
Definition active {n} (F : polyhedral n) x : set (piece n) := λ i, In i (pieces F) ∧ φ i x = F x.
Definition subdifferential {n} (F : polyhedral n) x := conv (image a (active F x)).
Notation "∂" := subdifferential.
Definition d {n} (F : polyhedral n) x :=
  conv (image (λ i, (φ i x - F x; a i)) (members (pieces F))).

(** Section 3 defines the subdifferential by this inequality, and then gives it as the hull. *)
Definition Subgradients := ∀ n (F : polyhedral n) x v,
  v ∈ ∂ F x ↔ ∀ y, F y >= F x + ⟨v, y ⊖ x⟩.

Definition Proposition_3_1 := ∀ n (f : DP n), ∃ L_H, L_H > 0 ∧ ∀ x y,
  hausdorff_at_most (d (f1 f) x) (d (f1 f) y) (L_H * ‖x ⊖ y‖) ∧
  hausdorff_at_most (d (f2 f) x) (d (f2 f) y) (L_H * ‖x ⊖ y‖).

(** * Section 4: local optimality *)

(** L_θw(x) = -(θ, w) + df1(x). Section 4 needs only θ = 0. *)
Definition L {n} (f : DP n) θ w x := image (λ z, z ⊖ (θ; w)) (d (f1 f) x).

Definition condition_4_1 {n} (f : DP n) x := ∂ (f2 f) x ⊆ ∂ (f1 f) x.
Definition condition_4_2 {n} (f : DP n) x := ∀ w, (0; w) ∈ d (f2 f) x → zero ∈ L f 0 w x.

Definition Proposition_4_2 := ∀ n (f : DP n) x, local_minimizer f x ↔ condition_4_1 f x.
Definition Proposition_4_5 := ∀ n (f : DP n) x, local_minimizer f x ↔ condition_4_2 f x.

(** * Section 5: global optimality *)

(** The sets d_θ f(x) and L+_θw(x). *)
Definition d_θ {n} (f : DP n) θ x : set (Vec (S n)) := λ z, z ∈ d (f1 f) x ∧ Vector.hd z - θ >= 0.
Definition L_plus {n} (f : DP n) θ w x := image (λ z, z ⊖ (θ; w)) (d_θ f θ x).

Definition condition_5_1 {n} (f : DP n) x := ∀ θ w, (θ; w) ∈ d (f2 f) x → zero ∈ L f θ w x.
(** The condition in Proposition 5.5 has no number: (5.5) is the constrained problem. *)
Definition condition_of_5_5 {n} (f : DP n) x :=
  ∀ θ w, (θ; w) ∈ d (f2 f) x → ∃ η, (η; zero) ∈ L_plus f θ w x.
Definition condition_5_4 {n} (f : DP n) x :=
  ∀ θ w, (θ; w) ∈ d (f2 f) x → zero ∈ conv (L f θ w x ∪ only (-1; zero)).

Definition Proposition_5_2 := ∀ n (f : DP n) x, condition_5_1 f x → global_minimizer f x.
Definition Proposition_5_5 := ∀ n (f : DP n) x, global_minimizer f x ↔ condition_of_5_5 f x.
Definition Corollary_5_8 := ∀ n (f : DP n) x, global_minimizer f x ↔ condition_5_4 f x.

(** * Section 5.1: Problem (5.5), with a list C of constraints ⟨g, x⟩ <= p *)

Record constraint {n} := { g : Vec n; p : R }.
Arguments constraint : clear implicits.
Definition α {n} (i : constraint n) x := ⟨g i, x⟩ - p i.
Definition feasible {n} (C : list (constraint n)) : set (Vec n) := λ x, ∀ i, In i C → α i x <= 0.
Definition has_slater_point {n} (C : list (constraint n)) := ∃ x, ∀ i, In i C → α i x < 0.
Definition normals {n} (C : list (constraint n)) x := image (λ i, (α i x; g i)) (members C).

Definition condition_5_6 {n} (f : DP n) C x :=
  ∀ θ w, (θ; w) ∈ d (f2 f) x → zero ∈ conv (L f θ w x ∪ normals C x ∪ only (-1; zero)).
(** Not in the paper: each L + cone {(α_i(x), g_i)} holds some (m, 0) with m >= 0. *)
Definition cone_condition {n} (f : DP n) C x := x ∈ feasible C ∧
  ∀ θ w, (θ; w) ∈ d (f2 f) x →
  ∃ z c m, z ∈ L f θ w x ∧ c ∈ cone (normals C x) ∧ m >= 0 ∧ z ⊕ c = (m; zero).

(** The paper has the second of these without its two hypotheses; the third says that neither can
    be left out. Where the paper's corollary names Problem (3.1), Problem (5.5) is meant. *)
Definition Corollary_5_10_corrected := ∀ n (f : DP n) C x,
  minimizer_over (feasible C) f x ↔ cone_condition f C x.
Definition Corollary_5_10_with_a_slater_point := ∀ n (f : DP n) C x,
  x ∈ feasible C → has_slater_point C → minimizer_over (feasible C) f x ↔ condition_5_6 f C x.
Definition Corollary_5_10_needs_a_hypothesis :=
  (∃ (f : DP 2) C x, x ∈ feasible C ∧ condition_5_6 f C x ∧ ¬ minimizer_over (feasible C) f x) ∧
  (∃ (f : DP 1) C x, has_slater_point C ∧ condition_5_6 f C x ∧ ¬ minimizer_over (feasible C) f x).

(** * Section 6.1: Algorithm 6.3

    Two corrections are made: (6.6) does not ask that 0 ≠ a2j, and (6.7) has a2j for a1j. *)

(** Step 2 does not stop at x, and (6.6) lets it select the piece j: no point of ∂f2(x) is farther
    from ∂f1(x) than its slope. *)
Definition selects {n} (f : DP n) x j := ¬ condition_4_1 f x ∧ j ∈ active (f2 f) x ∧
  ∃ r, is_distance (a j) (∂ (f1 f) x) r ∧
  ∀ w s, w ∈ ∂ (f2 f) x → is_distance w (∂ (f1 f) x) s → s <= r.
(** The objective of (6.7). *)
Definition g_ {n} (f : DP n) j x := f1 f x - ⟨a j, x⟩ + b j.
(** One pass through Steps 2 and 3 may lead from x to y. *)
Definition step {n} (f : DP n) x y := ∃ j, selects f x j ∧ global_minimizer (g_ f j) y.

Definition Proposition_6_6 := ∀ n (f : DP n) x y, step f x y → f y < f x.

(** After any k steps from any start, k is at most the number of pieces of f2. Either the run
    stops there at a local minimizer, or k is smaller still and a piece can be selected. Whichever
    is selected, (6.7) has a solution and the run goes on, or it shows that f is unbounded. *)
Definition Proposition_6_8 := ∀ n (f : DP n) (x : nat → Vec n) k,
  (∀ i, (i < k)%nat → step f (x i) (x (S i))) →
  (k <= length (pieces (f2 f)))%nat ∧
  (condition_4_1 f (x k) → local_minimizer f (x k)) ∧
  (¬ condition_4_1 f (x k) →
   (k < length (pieces (f2 f)))%nat ∧ (∃ j, selects f (x k) j) ∧
   ∀ j, selects f (x k) j →
   (∃ y, global_minimizer (g_ f j) y) ∨ (unbounded_below (g_ f j) ∧ unbounded_below f)).
