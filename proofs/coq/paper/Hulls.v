(** Finite sets, convex hulls and cones. *)

Require Export Vectors.

(** * Finite sets *)

Definition finite {T} (A : set T) := ∃ l, ∀ z, z ∈ A ↔ In z l.

Lemma image_in {T U} (h : T → U) (A : set T) i : i ∈ A → h i ∈ image h A.
Proof. now exists i. Qed.

Lemma finite_members {T} (l : list T) : finite (members l).
Proof. now exists l. Qed.

Lemma finite_only {T} (y : T) : finite (only y).
Proof. exists (y :: nil). unfold only. cbn. intuition. Qed.

Lemma finite_union {T} (A B : set T) : finite A → finite B → finite (A ∪ B).
Proof. intros [l Hl] [k Hk]. exists (l ++ k). intros z. now rewrite in_app_iff, <- Hl, <- Hk. Qed.

Lemma finite_image {T U} (h : T → U) A : finite A → finite (image h A).
Proof.
  intros [l Hl]. exists (map h l). intros z. rewrite in_map_iff.
  split; intros (i & ? & ?); exists i; split; auto; now apply Hl.
Qed.

Lemma finite_filter {T} (l : list T) (P : set T) : finite (λ i, In i l ∧ P i).
Proof.
  induction l as [|j l [k Hk]]; [exists nil; cbn; tauto|].
  destruct (classic (P j)); [exists (j :: k)|exists k];
    intros i; cbn; rewrite <- Hk; intuition congruence.
Qed.

Create HintDb finite.
#[export] Hint Resolve finite_members finite_only finite_union finite_image : finite.

(** A finite set has a member of greatest value. Like distances, values are given by a
    relation. *)
Lemma finite_maximum {T} (A : set T) (value : T → R → Prop) :
  finite A → (∃ i, i ∈ A) → (∀ i, ∃ s, value i s) →
  ∃ j r, j ∈ A ∧ value j r ∧ ∀ i, i ∈ A → ∃ s, value i s ∧ s <= r.
Proof.
  intros [l Hl] [i0 H0] total. setoid_rewrite Hl. apply Hl in H0. clear Hl.
  destruct l as [|j l]; [easy|]. clear H0. revert j.
  induction l as [|k l IH]; intros j; destruct (total j) as [s Hs].
  - exists j, s. repeat split; [now left|easy|]. intros i [<-|[]]. exists s. split; [easy|lra].
  - destruct (IH k) as (m & r & Hm & Hr & Hmax). destruct (Rle_lt_dec s r).
    + exists m, r. repeat split; [now right|easy|]. intros i [<-|Hi]; eauto.
    + exists j, s. repeat split; [now left|easy|]. intros i [<-|Hi].
      * exists s. split; [easy|lra].
      * destruct (Hmax i Hi) as (t & ? & ?). exists t. split; [easy|lra].
Qed.

Lemma finite_bound {T} (A : set T) (h : T → R) : finite A → ∃ K, 0 < K ∧ ∀ i, i ∈ A → h i <= K.
Proof.
  intros [l Hl]. setoid_rewrite Hl. clear Hl.
  induction l as [|j l (K & ? & HK)]; [exists 1; split; [lra|easy]|].
  exists (Rmax (h j) K). pose proof (Rmax_l (h j) K). pose proof (Rmax_r (h j) K).
  split; [lra|]. intros i [<-|Hi]; [|apply HK in Hi]; lra.
Qed.

(** * Convex hulls *)

Section Hulls.
  Context {n : nat}.
  Implicit Types (A B : set (Vec n)) (y z c h : Vec n).

  Lemma conv_mono A B : A ⊆ B → conv A ⊆ conv B.
  Proof. induction 2; [apply conv_in|apply conv_mix]; auto. Qed.

  Lemma conv_least A B : A ⊆ conv B → conv A ⊆ conv B.
  Proof. induction 2; [|apply conv_mix]; auto. Qed.

  Lemma conv_only y : conv (only y) ⊆ only y.
  Proof. unfold only. induction 1; [easy|]. subst. vec_eq. Qed.

  Lemma conv_le A h r : (∀ z, z ∈ A → ⟨z, h⟩ <= r) → ∀ z, z ∈ conv A → ⟨z, h⟩ <= r.
  Proof. induction 2; [auto|expand; nra]. Qed.

  Lemma conv_ge A h r : (∀ z, z ∈ A → r <= ⟨z, h⟩) → ∀ z, z ∈ conv A → r <= ⟨z, h⟩.
  Proof. induction 2; [auto|expand; nra]. Qed.

  Lemma zero_not_in_conv A h : (∀ z, z ∈ A → ⟨z, h⟩ < 0) → ¬ zero ∈ conv A.
  Proof.
    intros HA. assert (H : ∀ z, z ∈ conv A → ⟨z, h⟩ < 0).
    { induction 1 as [|t]; [auto|]. expand. destruct (Req_dec t 0); nra. }
    intros H0%H. expand in H0. lra.
  Qed.

  Lemma conv_weighted A s t y z : 0 <= s → 0 <= t → y ∈ conv A → z ∈ conv A →
    ∃ v, v ∈ conv A ∧ s · y ⊕ t · z = (s + t) · v.
  Proof.
    intros. destruct (Req_dec s 0) as [->|]; [exists z; split; [easy|vec_eq]|].
    exists (s / (s + t) · y ⊕ (1 - s / (s + t)) · z). split; [|vec_eq].
    assert (s / (s + t) * (s + t) = s) by (field; lra). apply conv_mix; [nra|easy..].
  Qed.

  (** If a hull's generators lie within r of a convex set, so does the hull. *)
  Lemma conv_within A B r : (∀ y, y ∈ A → ∃ z, z ∈ conv B ∧ ‖y ⊖ z‖ <= r) →
    ∀ y, y ∈ conv A → ∃ z, z ∈ conv B ∧ ‖y ⊖ z‖ <= r.
  Proof.
    induction 2 as [|t y y' Ht _ (z & ? & ?) _ (z' & ? & ?)]; [auto|].
    exists (t · z ⊕ (1 - t) · z'). split; [now apply conv_mix|].
    replace (_ ⊖ _) with (t · (y ⊖ z) ⊕ (1 - t) · (y' ⊖ z')) by vec_eq.
    eapply Rle_trans; [apply norm_triangle|]. rewrite !norm_scale; nra.
  Qed.

  (** * Cones *)

  Lemma cone_mono A B : A ⊆ B → cone A ⊆ cone B.
  Proof. induction 2; constructor; auto. Qed.

  Lemma cone_scale A t c : 0 <= t → c ∈ cone A → t · c ∈ cone A.
  Proof.
    induction 2 as [|s y z].
    - replace (t · zero) with (@zero n) by vec_eq. constructor.
    - replace (t · _) with ((t * s) · y ⊕ t · z) by vec_eq. constructor; [nra|easy..].
  Qed.

  Lemma cone_le A h : (∀ z, z ∈ A → ⟨z, h⟩ <= 0) → ∀ c, c ∈ cone A → ⟨c, h⟩ <= 0.
  Proof. intros HA. induction 1 as [|t y z ? Hy%HA]; expand; nra. Qed.

  Lemma cone_of_nothing A c : (∀ z, ¬ z ∈ A) → c ∈ cone A → c = zero.
  Proof. intros HA [|t y z _ []%HA]. reflexivity. Qed.

  Lemma cone_with_ray A y c : c ∈ cone (A ∪ only y) → ∃ m z, 0 <= m ∧ z ∈ cone A ∧ c = m · y ⊕ z.
  Proof.
    induction 1 as [|t v c ? [Hv| ->] _ (m & z & ? & ? & ->)].
    - exists 0, zero. repeat split; [lra|constructor|vec_eq].
    - exists m, (t · v ⊕ z). repeat split; [easy|now constructor|vec_eq].
    - exists (t + m), z. repeat split; [lra|easy|vec_eq].
  Qed.

  (** The rescaling in the proof of Proposition 5.7. *)
  Lemma conv_plus_cone A z c : z ∈ conv A → c ∈ cone A → z ⊕ c = zero → zero ∈ conv A.
  Proof.
    intros Hz Hc. assert (∃ s v, 0 < s ∧ v ∈ conv A ∧ z ⊕ c = s · v) as (s & v & ? & ? & ->).
    { induction Hc as [|t y c ? Hy _ (s & v & ? & Hv & E)].
      - exists 1, z. repeat split; [lra|easy|vec_eq].
      - destruct (conv_weighted A t s y v) as (v' & ? & E'); [lra|lra|now constructor|easy|].
        exists (t + s), v'. repeat split; [lra|easy|]. rewrite <- E', <- E. vec_eq. }
    intros E. replace zero with v; [easy|].
    replace v with (/ s · (s · v)) by vec_eq. rewrite E. vec_eq.
  Qed.
End Hulls.
