(** Farkas's lemma, in the forms that the paper needs. All come from the point of a finitely
    generated cone that is nearest to a given point, which is built without a limit. *)

Require Export Hulls.

(** * The nearest point of a cone *)

(** The conditions for c to be the point of [cone A] nearest to y. *)
Definition projects {n} (A : set (Vec n)) y c :=
  c ∈ cone A ∧ ⟨c, y ⊖ c⟩ = 0 ∧ ∀ v, v ∈ A → ⟨v, y ⊖ c⟩ <= 0.

Section OneMoreGenerator.
  Context {n : nat} (A : set (Vec n)) (q : Vec n) (q_nonzero : 0 < ⟨q, q⟩).

  (** The part of v at right angles to q. *)
  Definition across v := v ⊖ (⟨v, q⟩ / ⟨q, q⟩) · q.

  Lemma cone_across c : c ∈ cone (image across A) → ∃ z, z ∈ cone A ∧ c = across z.
  Proof.
    induction 1 as [|t ? ? ? (v & ? & ->) _ (z & ? & ->)];
      [exists zero|exists (t · v ⊕ z)]; (split; [now constructor|unfold across; vec_eq]).
  Qed.

  (** If q improves on the answer c1 for A, solve the problem with the whole line through q
      allowed. The weight t that this gives to q turns out not to be negative. *)
  Lemma projects_with y c1 c2 :
    projects A y c1 → 0 < ⟨q, y ⊖ c1⟩ → projects (image across A) (across y) c2 →
    ∃ c, projects (A ∪ only q) y c.
  Proof.
    intros (Hc1 & Hright1 & Hobtuse1) Hq ((z & Hz & ->)%cone_across & Hright2 & Hobtuse2).
    set (t := ⟨y ⊖ z, q⟩ / ⟨q, q⟩). set (r1 := y ⊖ c1) in *. set (r2 := y ⊖ (t · q ⊕ z)).
    replace (across y ⊖ across z) with r2 in * by (unfold r2, t, across; vec_eq).
    assert (Hq2 : ⟨q, r2⟩ = 0) by (rewrite dot_comm; unfold r2, t; expand; field; lra).
    assert (Hsame : ∀ v, ⟨across v, r2⟩ = ⟨v, r2⟩).
    { intros. unfold across. rewrite dot_sub_l, dot_scale_l, Hq2. ring. }
    rewrite Hsame in Hright2.
    assert (HA : ∀ v, v ∈ A → ⟨v, r2⟩ <= 0).
    { intros. rewrite <- Hsame. now apply Hobtuse2, image_in. }
    assert (0 <= t).
    { pose proof (cone_le A r1 Hobtuse1 z Hz). pose proof (cone_le A r2 HA c1 Hc1).
      pose proof (square_nonnegative (r1 ⊖ r2)) as Hsquare.
      replace (r1 ⊖ r2) with (t · q ⊕ z ⊖ c1) in Hsquare at 1 by (unfold r1, r2; vec_eq).
      clearbody r1 r2 t. expand in Hsquare. nra. }
    exists (t · q ⊕ z). unfold projects. fold r2. repeat split.
    - constructor; [easy|now right|]. revert Hz. apply cone_mono. now left.
    - rewrite dot_add_l, dot_scale_l. nra.
    - intros v [Hv| ->]; [auto|lra].
  Qed.
End OneMoreGenerator.

Lemma projects_ext {n} (A B : set (Vec n)) y c :
  (∀ v, v ∈ A ↔ v ∈ B) → projects A y c → projects B y c.
Proof.
  intros E (Hc & ? & H). repeat split; [|easy|now intros v Hv%E%H].
  revert Hc. apply cone_mono. apply E.
Qed.

Theorem cone_projection {n} (A : set (Vec n)) y : finite A → ∃ c, projects A y c.
Proof.
  intros [l Hl]. remember (length l) as k eqn:Hk. revert A l y Hl Hk.
  induction k as [|k IH]; intros A [|q l] y Hl [=].
  { exists zero. repeat split; [constructor|expand; lra|]. now intros v []%Hl. }
  enough (∃ c, projects (members l ∪ only q) y c) as [c Hc].
  { exists c. revert Hc. apply projects_ext. intros v. rewrite Hl. cbv [union members only In].
    intuition. }
  destruct (IH (members l) l y) as [c1 H1]; [easy..|].
  destruct (Rle_lt_dec ⟨q, y ⊖ c1⟩ 0) as [|Hq].
  - exists c1. destruct H1 as (Hc1 & ? & ?). repeat split; [|easy|intros v [| ->]; auto].
    revert Hc1. apply cone_mono. now left.
  - destruct (zero_or_positive q) as [->|]; [expand in Hq; lra|].
    destruct (IH (image (across q) (members l)) (map (across q) l) (across q y)) as [c2 H2].
    + intros v. rewrite in_map_iff. split; intros (u & ? & ?); now exists u.
    + now rewrite map_length.
    + now apply (projects_with _ q) with c1 c2.
Qed.

(** * The nearest point of a polyhedron [conv A + cone G]

    A leading coordinate, 1 on A and 0 on G, turns the polyhedron into a cone. *)

Section Polyhedron.
  Context {n : nat} (A G : set (Vec n)) (y : Vec n).
  Hypotheses (A_finite : finite A) (G_finite : finite G) (A_inhabited : ∃ v, v ∈ A).

  Let lifted := image (λ v, (1; v ⊖ y)) A ∪ image (λ v, (0; v)) G.

  Lemma cone_lifted q : q ∈ cone lifted →
    ∃ t z c, 0 <= t ∧ z ∈ conv A ∧ c ∈ cone G ∧ q = (t; t · (z ⊖ y) ⊕ c).
  Proof.
    induction 1 as [|s ? ? ? [(v & ? & ->)|(v & ? & ->)] _ (t & z & c & ? & ? & ? & ->)].
    - destruct A_inhabited as [v ?]. exists 0, v, zero.
      repeat split; [lra|now constructor|constructor|vec_eq].
    - destruct (conv_weighted A s t v z) as (z' & ? & E); [easy|easy|now constructor|easy|].
      exists (s + t), z', c. repeat split; [lra|easy..|].
      replace ((s + t) · (z' ⊖ y)) with ((s + t) · z' ⊖ (s + t) · y) by vec_eq.
      rewrite <- E. vec_eq.
    - exists t, z, (s · v ⊕ c). repeat split; [easy|easy|now constructor|vec_eq].
  Qed.

  (** Either e is 0, and y is in the polyhedron, or e separates the two. *)
  Theorem nearest_point : ∃ z c e, z ∈ conv A ∧ c ∈ cone G ∧ e = z ⊕ c ⊖ y ∧
    (∀ v, v ∈ A → ⟨e, e⟩ <= ⟨v ⊖ y, e⟩) ∧ (∀ v, v ∈ G → 0 <= ⟨v, e⟩).
  Proof.
    destruct (cone_projection lifted (1; zero)) as (q & Hq & Hright & Hobtuse).
    { unfold lifted. auto with finite. }
    apply cone_lifted in Hq as (t & z & c & ? & ? & ? & ->).
    remember (t · (z ⊖ y) ⊕ c) as u eqn:Hu. expand in Hright.
    assert (HA : ∀ v, v ∈ A → 1 - t <= ⟨v ⊖ y, u⟩).
    { intros v Hv. specialize (Hobtuse _ (or_introl (image_in _ A v Hv))).
      expand in Hobtuse. expand. lra. }
    assert (Ht : 0 < t).
    { destruct A_inhabited as [v Hv%HA].
      destruct (zero_or_positive u) as [->|]; [expand in Hv|]; nra. }
    assert (0 < / t) by now apply Rinv_0_lt_compat.
    exists z, (/ t · c), (/ t · u).
    repeat split; [easy|apply cone_scale; [lra|easy]|subst u; vec_eq|..].
    - intros v Hv%HA. rewrite !dot_scale_r, dot_scale_l.
      replace (/ t * ⟨u, u⟩) with (1 - t); [nra|].
      replace ⟨u, u⟩ with (t * (1 - t)) by lra. field. lra.
    - intros v Hv. specialize (Hobtuse _ (or_intror (image_in _ G v Hv))).
      expand in Hobtuse. expand. nra.
  Qed.
End Polyhedron.

Theorem distance_exists {n} (A : set (Vec n)) w :
  finite A → (∃ v, v ∈ A) → ∃ r, is_distance w (conv A) r.
Proof.
  intros HA Hv.
  destruct (nearest_point A (members nil) w HA (finite_members _) Hv)
    as (z & c & e & Hz & ->%cone_of_nothing & He & Hnear & _); [|easy].
  replace (z ⊕ zero) with z in He by vec_eq.
  exists (‖e‖). split; [exists z; now subst|]. intros v Hconv.
  apply (conv_ge A e (⟨e, e⟩ + ⟨w, e⟩)) in Hconv; [|intros u Hu%Hnear; expand in Hu; lra].
  pose proof (cauchy_schwarz (v ⊖ w) e) as H. expand in H. rewrite <- norm_square in Hconv.
  pose proof (norm_nonnegative (v ⊖ w)). nra.
Qed.

(** * Theorems of the alternative

    A point z = (μ; u) stands for the affine function [h ↦ μ + ⟨u, h⟩], which is ⟨z, (1; h)⟩. *)

(** Farkas's lemma: inequalities have a solution, or they add up to 1 <= 0. *)
Theorem farkas {n} (G : set (Vec (S n))) : finite G →
  (∃ h, ∀ v, v ∈ G → ⟨v, (1; h)⟩ <= 0) ∨ (1; zero) ∈ cone G.
Proof.
  intros HG. destruct (cone_projection G (1; zero) HG) as (c & Hc & Hright & Hobtuse).
  destruct (zero_or_positive ((1; zero) ⊖ c)) as [->%sub_zero|Hpositive]; [now right|left].
  rewrite dot_sub_l, Hright in Hpositive. set (r := (1; zero) ⊖ c) in *. clearbody r.
  split_vec r as s u. expand in Hpositive. assert (0 < / s) by (apply Rinv_0_lt_compat; lra).
  exists (/ s · u). intros v Hv%Hobtuse.
  replace (1; / s · u) with (/ s · (s; u)) by vec_eq. rewrite dot_scale_r. nra.
Qed.

(** Motzkin's form, for inequalities G that hold at 0: one of their solutions puts all of A
    strictly below y, or a combination of A and G lies above y. When G is empty and y is 0, this
    is the harder half of Proposition 5.4. *)
Theorem motzkin {n} (A G : set (Vec (S n))) y :
  finite A → finite G → (∃ v, v ∈ A) → (∀ v, v ∈ G → ⟨v, (1; zero)⟩ <= 0) →
  (∃ h, (∀ v, v ∈ G → ⟨v, (1; h)⟩ <= 0) ∧ ∀ v, v ∈ A → ⟨v ⊖ y, (1; h)⟩ < 0) ∨
  (∃ z c m, z ∈ conv A ∧ c ∈ cone G ∧ 0 <= m ∧ z ⊖ y ⊕ c = (m; zero)).
Proof.
  intros HA HG Hinhabited Hat_zero.
  destruct (nearest_point A (G ∪ only (-1; zero)) y) as (z & c & e & Hz & Hc & He & HeA & HeG);
    auto with finite.
  destruct (zero_or_positive e) as [->|Hpositive]; [right|left].
  - apply cone_with_ray in Hc as (m & c' & ? & ? & ->). exists z, c', m. repeat split; [easy..|].
    apply sub_zero. etransitivity; [|symmetry; exact He]. vec_eq.
  - (* -e separates, but may have leading coordinate 0. A small t makes it positive. *)
    destruct (finite_bound A (λ v, ⟨v ⊖ y, (1; zero)⟩) HA) as (K & _ & HK).
    destruct (small_step K _ Hpositive) as (t & Ht & Hsmall).
    clear He. split_vec e as μ u.
    pose proof (HeG _ (or_intror eq_refl)) as Hμ. expand in Hμ.
    assert (0 < / (t - μ)) by (apply Rinv_0_lt_compat; lra).
    exists (- / (t - μ) · u).
    replace (1; - / (t - μ) · u) with (/ (t - μ) · (t · (1; zero) ⊖ (μ; u))) by vec_eq.
    split; intros v Hv; rewrite dot_scale_r, dot_sub_r, dot_scale_r.
    + specialize (Hat_zero v Hv). specialize (HeG v (or_introl Hv)).
      assert (t * ⟨v, (1; zero)⟩ - ⟨v, (μ; u)⟩ <= 0) by nra. nra.
    + specialize (HK v Hv). specialize (HeA v Hv).
      assert (t * ⟨v ⊖ y, (1; zero)⟩ - ⟨v ⊖ y, (μ; u)⟩ < 0) by nra. nra.
Qed.
