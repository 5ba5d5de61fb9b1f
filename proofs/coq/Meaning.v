(** What a certificate says. The theorem in Checker.v concludes [is_true], defined last here.

    The data are rational (Q), but points range over the real numbers (R). [Q2R] is the inclusion.
    Indices are natural numbers (N), counted from 0. *)

From Coq Require Import List QArith Reals.
Import ListNotations.
Local Open Scope R_scope.

(** * Problems

    A node is a variable, or is made of earlier nodes: their affine combination, their maximum,
    or the k-th smallest of them, where k counts from 1 and a repeated node counts each time.
    A constraint compares a node with 0, or says that it is an integer. *)

Record affine := { terms : list (N * Q); constant : Q }.
Inductive node :=
  Var | Affine (a : affine) | Max (first : N) (others : list N) | Rank (k : N) (among : list N).
Inductive relation := AtMost | AtLeast | Equal | Integer.

Record problem := {
  nodes : list node;
  maximize : bool;
  objective : N;
  constraints : list (N * relation)
}.

(** * The value of a node at a point

    A point lists one real number for each variable, in the order of the nodes. *)

Definition point := list R.

Definition dimension (P : problem) : nat :=
  length (filter (fun n => match n with Var => true | _ => false end) (nodes P)).

Fixpoint insert (a : R) (sorted : list R) : list R :=
  match sorted with
  | [] => [a]
  | b :: rest => if Rle_dec a b then a :: sorted else b :: insert a rest
  end.

Definition sort (l : list R) : list R := fold_right insert [] l.
Definition kth_smallest (k : N) (l : list R) : R := nth (N.to_nat k - 1) (sort l) 0.

(** Here [v] gives the values of the earlier nodes, and [x] the coordinates not yet used. *)
Definition affine_value (v : N -> R) (a : affine) : R :=
  fold_right (fun '(i, q) sum => Q2R q * v i + sum) (Q2R (constant a)) (terms a).

Definition node_value (v : N -> R) (x : point) (n : node) : R :=
  match n with
  | Var => hd 0 x
  | Affine a => affine_value v a
  | Max first others => fold_right Rmax (v first) (map v others)
  | Rank k among => kth_smallest k (map v among)
  end.

(** Go through the nodes in order, from the one with index [i]. *)
Fixpoint values (ns : list node) (i : N) (x : point) (v : N -> R) : N -> R :=
  match ns with
  | [] => v
  | n :: later =>
      values later (N.succ i) (match n with Var => tl x | _ => x end)
        (fun j => if (j =? i)%N then node_value v x n else v j)
  end.

Definition value (P : problem) (x : point) : N -> R := values (nodes P) 0 x (fun _ => 0).

(** * Feasible, better, near *)

Definition is_integer (y : R) : Prop := exists n : Z, y = IZR n.

Definition satisfies (r : relation) (y : R) : Prop :=
  match r with AtMost => y <= 0 | AtLeast => y >= 0 | Equal => y = 0 | Integer => is_integer y end.

Definition feasible (P : problem) (x : point) : Prop :=
  length x = dimension P /\ forall i r, In (i, r) (constraints P) -> satisfies r (value P x i).

(** The objective at [x] is strictly better than [level]. *)
Definition beats (P : problem) (x : point) (level : R) : Prop :=
  if maximize P then value P x (objective P) > level else value P x (objective P) < level.

Definition within (radius : R) (x y : point) : Prop :=
  Forall2 (fun a b => Rabs (b - a) < radius) x y.

(** * Claims *)

Definition vector := list Q.
Definition real (p : vector) : point := map Q2R p.

(** The point p + t d. *)
Definition along (p d : vector) (t : R) : point :=
  map (fun '(a, b) => Q2R a + t * Q2R b) (combine p d).

Definition attains (P : problem) (p : vector) (f : Q) : Prop :=
  feasible P (real p) /\ value P (real p) (objective P) = Q2R f.

Inductive claim :=
  | Feasible (p : vector) (f : Q)
  | NotFeasible (p : vector) (f : Q) (constraint : N)
  | GlobalOptimum (p : vector) (f : Q)
  | LocalOptimum (p : vector) (f : Q)
  | Bound (f : Q)
  | Infeasible
  | NotGlobal (p : vector) (f : Q) (better : vector) (better_f : Q)
  | NotLocal (p : vector) (f : Q) (direction : vector)
  | Unbounded (p : vector) (f : Q) (ray : vector).

Definition is_true (P : problem) (c : claim) : Prop :=
  match c with
  | Feasible p f => attains P p f
  | NotFeasible p f k =>
      length p = dimension P /\ value P (real p) (objective P) = Q2R f /\
      exists i r, nth_error (constraints P) (N.to_nat k) = Some (i, r) /\
        ~ satisfies r (value P (real p) i)
  | GlobalOptimum p f =>
      attains P p f /\ forall x, feasible P x -> ~ beats P x (Q2R f)
  | LocalOptimum p f =>
      attains P p f /\ exists radius, radius > 0 /\
        forall x, within radius (real p) x -> feasible P x -> ~ beats P x (Q2R f)
  | Bound f => forall x, feasible P x -> ~ beats P x (Q2R f)
  | Infeasible => forall x, ~ feasible P x
  | NotGlobal p f q g => attains P p f /\ attains P q g /\ beats P (real q) (Q2R f)
  | NotLocal p f d =>
      attains P p f /\ forall radius, radius > 0 -> exists t, t > 0 /\
        let x := along p d t in within radius (real p) x /\ feasible P x /\ beats P x (Q2R f)
  | Unbounded p f d =>
      attains P p f /\ forall level, exists t, t > 0 /\
        let x := along p d t in feasible P x /\ beats P x level
  end.
