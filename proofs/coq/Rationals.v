(** Rational arithmetic that keeps denominators small and gcds few. *)

From Coq Require Import QArith Qreals Reals Lia Lra.
Require Import Meaning.
Local Open Scope R_scope.

Lemma IZR_positive p : 0 < IZR (Zpos p).
Proof. now apply IZR_lt. Qed.

Lemma IZR_nonzero p : IZR (Zpos p) <> 0.
Proof. apply Rgt_not_eq, IZR_positive. Qed.

#[export] Hint Resolve IZR_positive IZR_nonzero : core.

Lemma Q2R_whole n : Q2R (n # 1) = IZR n.
Proof. unfold Q2R; simpl. field. Qed.

Lemma Q2R_zero q : (Qnum q =? 0)%Z = true -> Q2R q = 0.
Proof. intros H%Z.eqb_eq. unfold Q2R. rewrite H. lra. Qed.

Lemma Qle_bool_spec p q : Bool.reflect (Q2R p <= Q2R q) (Qle_bool p q).
Proof. apply Bool.iff_reflect. rewrite Qle_bool_iff. split; [apply Rle_Qle | apply Qle_Rle]. Qed.

Lemma Qeq_bool_spec p q : Bool.reflect (Q2R p = Q2R q) (Qeq_bool p q).
Proof. apply Bool.iff_reflect. rewrite Qeq_bool_iff. split; [apply eqR_Qeq | apply Qeq_eqR]. Qed.

Definition is_whole (q : Q) : bool := (Qnum q mod Zpos (Qden q) =? 0)%Z.

Lemma is_whole_spec q : Bool.reflect (is_integer (Q2R q)) (is_whole q).
Proof.
  apply Bool.iff_reflect. unfold is_whole. rewrite Z.eqb_eq, Z.mod_divide by easy.
  split; intros [n H]; exists n.
  - apply eq_IZR. rewrite mult_IZR, <- H. unfold Q2R. now field.
  - unfold Q2R. rewrite H, mult_IZR. now field.
Qed.

Lemma integer_sum a b : is_integer a -> is_integer b -> is_integer (a + b).
Proof. intros [m ->] [n ->]. exists (m + n)%Z. now rewrite plus_IZR. Qed.

Lemma integer_product a b : is_integer a -> is_integer b -> is_integer (a * b).
Proof. intros [m ->] [n ->]. exists (m * n)%Z. now rewrite mult_IZR. Qed.

Lemma integer_gap a b : is_integer a -> is_integer b -> a < b -> a + 1 <= b.
Proof. intros [m ->] [n ->] ?%lt_IZR. rewrite <- plus_IZR. apply IZR_le. lia. Qed.

(** The least common multiple. *)
Definition common (a b : positive) : positive :=
  if (Zpos a mod Zpos b =? 0)%Z then a else Z.to_pos (Z.lcm (Zpos a) (Zpos b)).

Lemma common_multiple a b : (Zpos a | Zpos (common a b))%Z /\ (Zpos b | Zpos (common a b))%Z.
Proof.
  unfold common. destruct (Z.eqb_spec (Zpos a mod Zpos b) 0).
  - split; [reflexivity | now apply Z.mod_divide].
  - rewrite Z2Pos.id; [auto using Z.divide_lcm_l, Z.divide_lcm_r|].
    pose proof (Z.lcm_nonneg (Zpos a) (Zpos b)). pose proof (Z.lcm_eq_0 (Zpos a) (Zpos b)). lia.
Qed.

(** The numerator of n/d over a multiple m of d. *)
Definition widen (n : Z) (d m : positive) : Z := (n * (Zpos m / Zpos d))%Z.

Lemma widen_value n d m :
  (Zpos d | Zpos m)%Z -> IZR (widen n d m) = IZR n / IZR (Zpos d) * IZR (Zpos m).
Proof. intros [k H]. unfold widen. rewrite H, Z.div_mul, !mult_IZR by easy. now field. Qed.

Definition add (p q : Q) : Q :=
  if (Qnum q =? 0)%Z then p else
  let m := common (Qden p) (Qden q) in
  (widen (Qnum p) (Qden p) m + widen (Qnum q) (Qden q) m)%Z # m.

Lemma add_value p q : Q2R (add p q) = Q2R p + Q2R q.
Proof.
  unfold add. destruct (Qnum q =? 0)%Z eqn:E; [rewrite (Q2R_zero q E); lra|].
  unfold Q2R; cbn [Qnum Qden]. rewrite plus_IZR, !widen_value by apply common_multiple.
  field; auto.
Qed.

(** As [Qred], but by [Z.gcd], which is extracted to Zarith's. *)
Definition reduce (q : Q) : Q :=
  let g := Z.gcd (Qnum q) (Zpos (Qden q)) in (Qnum q / g)%Z # Z.to_pos (Zpos (Qden q) / g).

Lemma reduce_value q : Q2R (reduce q) = Q2R q.
Proof.
  apply Qeq_eqR. destruct q as [n d]. unfold reduce, Qeq; cbn [Qnum Qden].
  destruct (Z.gcd_divide_l n (Zpos d)) as [a Ha], (Z.gcd_divide_r n (Zpos d)) as [b Hb].
  pose proof (Z.gcd_nonneg n (Zpos d)). set (g := Z.gcd _ _) in *. clearbody g.
  rewrite Ha, Hb, !Z.div_mul, Z2Pos.id by nia. ring.
Qed.
