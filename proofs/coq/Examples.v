(** The meaning is not empty: for each kind, one claim is proved false and one true.

    The false ones are refuted from Meaning.v alone. The true ones come from the checker. *)

From Coq Require Import List QArith Reals Lra.
Require Import Meaning Containers Rationals Steps Proofs Checker.
Import ListNotations.
Local Open Scope R_scope.

(** Minimize -|x| subject to some of: node 4, which is x + 1, and node 5, which is x - 2. *)
Definition tent_with (cs : list (N * relation)) : problem :=
  let line i a b := Affine {| terms := [(i, a)]; constant := b |} in
  {| nodes := [Var; line 0%N (-1) 0; Max 0 [1%N]; line 2%N (-1) 0; line 0%N 1 1; line 0%N 1 (-2)]%Q;
     maximize := false; objective := 3; constraints := cs |}.

Definition tent := tent_with [(4%N, AtLeast); (5%N, AtMost)].  (* -1 <= x <= 2 *)
Definition open_tent := tent_with [(4%N, AtLeast)].
Definition empty_tent := tent_with [(4%N, Equal); (5%N, AtLeast)].

Definition whole_tent := tent_with [(0%N, Integer)].

(** Minimize the second smallest of x, -x and 1, and of x, x and 1. *)
Definition second_of (among : list N) : problem :=
  {| nodes := [Var; Affine {| terms := [(0%N, -1)]; constant := 0 |};
               Affine {| terms := []; constant := 1 |}; Rank 2 among]%Q;
     maximize := false; objective := 3; constraints := [] |}.

Definition median := second_of [0; 1; 2]%N.
Definition twins := second_of [0; 0; 2]%N.

Ltac compute_values := cbv - [Rplus Rmult Ropp Rminus Rinv Rmax Rabs Rlt Rle Rgt Rge IZR Q2R].

Lemma tent_objective x : value tent [x] 3 = - Rabs x.
Proof.
  compute_values. rewrite !Q2R_whole. unfold Rmax, Rabs. destruct Rle_dec, Rcase_abs; lra.
Qed.

Lemma tent_beats x level : beats tent [x] level <-> - Rabs x < level.
Proof. now rewrite <- tent_objective. Qed.

Lemma tent_feasible x : feasible tent [x] <-> -1 <= x <= 2.
Proof.
  split.
  - intros [_ H]. generalize (H 4%N AtLeast), (H 5%N AtMost). compute_values.
    rewrite !Q2R_whole. intros low high. split; [lapply low | lapply high]; auto; lra.
  - split; [reflexivity|].
    intros i r [[= <- <-] | [[= <- <-] | []]]; compute_values; rewrite !Q2R_whole; lra.
Qed.

Ltac on_tent :=
  cbn [real along combine map] in *;
  rewrite ?tent_feasible, ?tent_beats, ?Q2R_whole in *;
  unfold Rabs in *; repeat destruct Rcase_abs; lra.

(** * False claims. In each, the stated value is the true one. *)

Example false_feasible : ~ is_true tent (Feasible [3] (-3))%Q.
Proof. intros [H _]. on_tent. Qed.

Example false_not_feasible : forall k, ~ is_true tent (NotFeasible [1] (-1) k)%Q.
Proof.
  intros k (_ & _ & i & r & I%nth_error_In & fails).
  assert (F : feasible tent (real [1%Q])) by (clear; on_tent). now apply fails, F.
Qed.

Example false_global_optimum : ~ is_true tent (GlobalOptimum [-1] (-1))%Q.
Proof. intros [_ H]. apply (H [2]); clear; on_tent. Qed.

Example false_local_optimum : ~ is_true tent (LocalOptimum [0] 0)%Q.
Proof.
  intros (_ & radius & R & H).
  assert (exists x, 0 < x < radius /\ x < 1) as (x & X)
    by (destruct (Rle_dec radius 1); [exists (radius / 2) | exists (1 / 2)]; lra).
  apply (H [x]); clear H; [repeat constructor|..]; on_tent.
Qed.

Example false_bound : ~ is_true tent (Bound (-1)).
Proof. intros H. apply (H [2]); clear; on_tent. Qed.

Example false_infeasible : ~ is_true tent Infeasible.
Proof. intros H. apply (H [0]). clear. on_tent. Qed.

Example false_not_global : ~ is_true tent (NotGlobal [-1] (-1) [1] (-1))%Q.
Proof. intros (_ & _ & H). on_tent. Qed.

(** Better points do lie in the direction 1, but not near. *)
Example false_not_local : forall d, ~ is_true tent (NotLocal [-1] (-1) [d])%Q.
Proof.
  intros d [_ H]. destruct (H 1 Rlt_0_1) as (t & _ & W & F & B). clear H.
  inversion_clear W as [|? ? ? ? N _]. on_tent.
Qed.

Example false_unbounded : forall d, ~ is_true tent (Unbounded [0] 0 [d])%Q.
Proof. intros d [_ H]. destruct (H (-2)) as (t & _ & F & B). clear H. on_tent. Qed.

(** With x an integer. *)

Example false_integer : ~ is_true whole_tent (Feasible [1 # 2] (-1 # 2))%Q.
Proof.
  intros [[_ H] _]. specialize (H 0%N Integer (or_introl eq_refl)).
  now apply (Bool.reflect_iff _ _ (is_whole_spec (1 # 2))) in H.
Qed.

(** A rank is what its name says, and counts a repeated argument each time. *)

Ltac by_sorting :=
  unfold value, kth_smallest; cbn - [Rle_dec Q2R]; unfold kth_smallest, affine_value; simpl;
  rewrite !Q2R_whole; unfold Rmin, Rabs; try destruct Rcase_abs;
  repeat (destruct Rle_dec; simpl); lra.

Example median_value x : value median [x] 3 = Rmin (Rabs x) 1.
Proof. by_sorting. Qed.

Example twins_value x : value twins [x] 3 = x.
Proof. by_sorting. Qed.

(** * True claims *)

Local Open Scope Q_scope.

Definition c0 := key_of 0.
Definition c1 := key_of 1.
Definition case := key_of 2.
Definition name_of (g : given) : name := match g with Constraint k => key_of k | _ => Top end.

Definition on_abs := Split (key_of 2) case.
Definition right_end := Combine [(case, 1); (c1, 1)] 1.
Definition left_end := Combine [(case, 1); (c0, 1)] 1.

Lemma by_checking steps P c :
  match check name_of P [(c, steps)] with Valid _ => True | _ => False end -> is_true P c.
Proof.
  destruct check eqn:E; try easy. intros _. apply (check_sound _ _ _ _ E c steps). now left.
Qed.

Ltac checked steps := apply (by_checking steps); vm_compute; exact I.

Example true_feasible : is_true tent (Feasible [1] (-1)).
Proof. checked (@nil step). Qed.

Example true_not_feasible : is_true tent (NotFeasible [3] (-3) 1).
Proof. checked (@nil step). Qed.

Example true_global_optimum : is_true tent (GlobalOptimum [2] (-2)).
Proof. checked [on_abs; right_end; left_end]. Qed.

Example true_local_optimum : is_true tent (LocalOptimum [-1] (-1)).
Proof. checked [on_abs; left_end]. Qed.

Example true_bound : is_true tent (Bound (-3)).
Proof. checked [on_abs; right_end; left_end]. Qed.

Example true_infeasible : is_true empty_tent Infeasible.
Proof. checked [Combine [(c0, -1); (c1, 1)] 1]. Qed.

Example true_not_global : is_true tent (NotGlobal [-1] (-1) [2] (-2)).
Proof. checked (@nil step). Qed.

Example true_not_local : is_true tent (NotLocal [0] 0 [1]).
Proof. checked (@nil step). Qed.

(** With x an integer, the peak is a local minimum: no other feasible point is near. *)
Example true_integer : is_true whole_tent (LocalOptimum [0] 0).
Proof. checked [on_abs; Combine [(case, 1); (c0, -1)] 1; left_end]. Qed.

(** Either 1 is among the two smallest, or both x and -x are. *)
Example true_rank : is_true median (GlobalOptimum [0] 0).
Proof.
  pose (place position := Place (key_of 3) 2 (key_of position) (key_of position)).
  checked [place 2%N; Combine [(key_of 2, 1)] 1;
           place 0%N; place 1%N; Combine [(key_of 0, 1); (key_of 1, 1)] 2].
Qed.

Example true_unbounded : is_true open_tent (Unbounded [0] 0 [1]).
Proof. checked (@nil step). Qed.
