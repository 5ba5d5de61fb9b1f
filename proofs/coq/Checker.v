(** The checker, and the theorem that whatever it accepts is true. *)

From Coq Require Import Bool List QArith Qreals Reals Lia Lra.
Require Import Meaning Containers Rationals Forms Model Continuity Lines Steps Proofs.
Import ListNotations.
Local Open Scope R_scope.

(** The vector has one entry for each variable. *)
Fixpoint fits (ns : list node) (p : vector) : bool :=
  match ns, p with
  | [], [] => true
  | Var :: ns, _ :: p => fits ns p
  | [], _ :: _ | Var :: _, [] => false
  | _ :: ns, _ => fits ns p
  end.

Section Claims.
  Variables (name_of : given -> name) (P : problem).

  Definition holds_at (known : table line) (c : N * relation) : bool :=
    sign_holds (snd c) (fst (line_of known (fst c))).

  Definition has_value (known : table line) (p : vector) (f : Q) : bool :=
    fits (nodes P) p && Qeq_bool (fst (line_of known (objective P))) f.

  Definition check_point (known : table line) (p : vector) (f : Q) : bool :=
    has_value known p f && forallb (holds_at known) (constraints P).

  Definition is_better (f g : Q) : bool :=
    negb (if maximize P then Qle_bool f g else Qle_bool g f).

  Definition improves (w : range) (p d : vector) : bool :=
    let known := lines_along w P p d in
    fits (nodes P) d && is_better (snd (line_of known (objective P))) 0
    && forallb (fun c => holds_along w (snd c) (line_of known (fst c))) (constraints P).

  (** [Top] is no node's key, so the first case never arises. *)
  Definition is_active (known : table line) (t u : key) : bool :=
    match t, u with
    | Top, _ | _, Top => true
    | _, _ => Qeq_bool (fst (line_of known (index_of u))) (fst (line_of known (index_of t)))
    end.

  Definition centre (known : table line) := Some (fun i => fst (line_of known i)).

  Fixpoint fails_at (known : table line) (cs : list (N * relation)) (k : N) : bool :=
    match cs with
    | [] => false
    | c :: cs => if (k =? 0)%N then negb (holds_at known c) else fails_at known cs (N.pred k)
    end.

  (** A kind of claim that has no proof ignores the steps. *)
  Definition check_claim (m : model) (c : claim) (steps : list step) : bool :=
    let is_attained p f := check_point (lines_at P p) p f in
    let everywhere level := proves name_of P m None (fun _ _ => true) level steps in
    match c with
    | Feasible p f => is_attained p f
    | NotFeasible p f k =>
        let known := lines_at P p in has_value known p f && fails_at known (constraints P) k
    | GlobalOptimum p f => is_attained p f && everywhere (Some f)
    | LocalOptimum p f =>
        let known := lines_at P p in
        check_point known p f && proves name_of P m (centre known) (is_active known) (Some f) steps
    | Bound f => everywhere (Some f)
    | Infeasible => everywhere None
    | NotGlobal p f q g => is_attained p f && is_attained q g && is_better g f
    | NotLocal p f d => is_attained p f && improves Small p d
    | Unbounded p f d => is_attained p f && improves Large p d
    end.

  (** An accepted certificate comes with its model, from which the problem is printed. *)
  Inductive verdict := Valid (m : model) | Rejected (position : N) | Unordered.

  Fixpoint check_claims (m : model) (claims : list (claim * list step)) (position : N) : verdict :=
    match claims with
    | [] => Valid m
    | (c, steps) :: claims =>
        if check_claim m c steps then check_claims m claims (N.succ position) else Rejected position
    end.

  Definition check (claims : list (claim * list step)) : verdict :=
    if ordered (nodes P) 0 then check_claims (model_of P) claims 1 else Unordered.

  (** * Points *)

  Lemma fits_length p : fits (nodes P) p = true -> length p = dimension P.
  Proof.
    unfold dimension. revert p.
    induction (nodes P) as [|[] ns IH]; intros [|q p]; simpl; try easy; auto; apply IH.
  Qed.

  Lemma holds_at_spec p i r :
    reflect (satisfies r (value P (real p) i)) (holds_at (lines_at P p) (i, r)).
  Proof. rewrite value_at. apply sign_holds_spec. Qed.

  Lemma has_value_sound p f : has_value (lines_at P p) p f = true ->
    length p = dimension P /\ value P (real p) (objective P) = Q2R f.
  Proof.
    intros [?%fits_length E%Qeq_bool_iff%Qeq_eqR]%andb_prop. now rewrite value_at.
  Qed.

  Lemma check_point_sound p f : check_point (lines_at P p) p f = true -> attains P p f.
  Proof.
    intros [[? ?]%has_value_sound all]%andb_prop. rewrite forallb_forall in all. repeat split; auto.
    - unfold real. now rewrite map_length.
    - intros i r ?%all. now destruct (holds_at_spec p i r).
  Qed.

  Lemma fails_at_sound p cs : forall k, fails_at (lines_at P p) cs k = true ->
    exists i r, nth_error cs (N.to_nat k) = Some (i, r) /\ ~ satisfies r (value P (real p) i).
  Proof.
    induction cs as [|[i r] cs IH]; simpl; [easy|]. intros k. destruct (N.eqb_spec k 0) as [->|].
    - destruct (holds_at_spec p i r); [easy | now exists i, r].
    - replace (N.to_nat k) with (S (N.to_nat (N.pred k))) by lia. apply IH.
  Qed.

  Lemma is_better_sound f g :
    is_better f g = true -> if maximize P then Q2R f > Q2R g else Q2R f < Q2R g.
  Proof.
    unfold is_better.
    destruct (maximize P); [destruct (Qle_bool_spec f g) | destruct (Qle_bool_spec g f)];
      try easy; lra.
  Qed.

  (** * Directions and rays *)

  Lemma improves_sound w p d : length p = dimension P -> improves w p d = true ->
    length p = length d /\ exists a b, (if maximize P then b > 0 else b < 0) /\
    eventually w (fun t =>
      feasible P (along p d t) /\ value P (along p d t) (objective P) = a + t * b).
  Proof.
    intros ? [[?%fits_length B%is_better_sound]%andb_prop C]%andb_prop. split; [congruence|].
    rewrite Q2R_whole in B. set (known := lines_along w P p d) in *.
    exists (Q2R (fst (line_of known (objective P)))), (Q2R (snd (line_of known (objective P)))).
    split; [exact B|].
    assert (all : eventually w (fun t =>
      forall i r, In (i, r) (constraints P) -> satisfies r (height t (line_of known i)))).
    { induction (constraints P) as [|[i r] cs IH]; [now apply always|].
      apply andb_prop in C as [C ?%IH]. cbn [fst snd] in C.
      eapply (both (holds_along_right _ _ _ C)); [eassumption|].
      intros t ? ? j s [[= <- <-] | ?]; auto. }
    apply (both all (value_along w P p d)). intros t ? V. repeat split.
    - unfold along. rewrite map_length, combine_length. lia.
    - intros. rewrite V. auto.
    - apply V.
  Qed.

  Lemma along_zero p : forall d, length p = length d -> along p d 0 = real p.
  Proof. induction p; intros [|b d] [=]; auto. cbn. f_equal; [lra | now apply IHp]. Qed.

  Lemma along_within radius p : radius > 0 -> forall d, length p = length d ->
    eventually Small (fun t => within radius (real p) (along p d t)).
  Proof.
    intros R. induction p as [|a p IH]; intros [|b d] L; try discriminate L.
    { apply always. constructor. }
    injection L as L.
    assert (S : eventually Small (fun t => Rabs (Q2R a + t * Q2R b - Q2R a) < radius)).
    { apply (both (small_positive _ (Q2R b) R) (small_positive _ (- Q2R b) R)).
      intros. apply Rabs_def1; lra. }
    apply (both S (IH d L)). now constructor.
  Qed.

  Lemma attains_length p f : attains P p f -> length p = dimension P.
  Proof. intros [[<- _] _]. symmetry. apply map_length. Qed.

  Lemma not_local_sound p f d :
    attains P p f -> improves Small p d = true -> is_true P (NotLocal p f d).
  Proof.
    intros A (L & a & b & B & E)%improves_sound; [|eauto using attains_length].
    split; auto. intros radius R. destruct (at_zero E) as [_ start].
    rewrite along_zero, (proj2 A) in start by assumption.
    destruct (somewhere (both (along_within radius p R d L) E (fun _ => @conj _ _)))
      as (t & ? & ? & ? & V).
    exists t. do 3 (split; [assumption|]). unfold beats. rewrite V. destruct (maximize P); nra.
  Qed.

  Lemma unbounded_sound p f d :
    attains P p f -> improves Large p d = true -> is_true P (Unbounded p f d).
  Proof.
    intros A (_ & a & b & B & E)%improves_sound; [|eauto using attains_length].
    split; auto. intros level.
    assert (far : eventually Large (fun t =>
      if maximize P then a + t * b > level else a + t * b < level)).
    { destruct (maximize P).
      - apply (weaken (large_positive (a - level) b B)). intros; lra.
      - apply (weaken (large_positive (level - a) (- b) ltac:(lra))). intros; lra. }
    destruct (somewhere (both far E (fun _ => @conj _ _))) as (t & ? & ? & ? & V).
    exists t. do 2 (split; [assumption|]). unfold beats. now rewrite V.
  Qed.

  (** * Proofs *)

  (** Where strict order is as at the point, an argument that equals its maximum is active. *)
  Lemma only_active p x t u :
    (forall i j, value P (real p) i < value P (real p) j -> value P x i < value P x j) ->
    by_key (value P x) u = by_key (value P x) t -> is_active (lines_at P p) t u = true.
  Proof.
    intros order. generalize (order (index_of t) (index_of u)), (order (index_of u) (index_of t)).
    rewrite !value_at. unfold is_active, by_key.
    destruct t, u; auto; intros; apply Qeq_bool_iff, eqR_Qeq; lra.
  Qed.

  Hypothesis is_ordered : ordered (nodes P) 0 = true.

  Lemma local_sound p f steps : let known := lines_at P p in feasible P (real p) ->
    proves name_of P (model_of P) (centre known) (is_active known) (Some f) steps = true ->
    near (real p) (fun x => feasible P x -> ~ beats P x (Q2R f)).
  Proof.
    intros known [_ at_p] H.
    apply (near_both _ _ _ _ (order_stays P (real p)) (integers_stay P (real p))).
    intros x order same F.
    refine (proves_sound _ _ _ _ x (model_describes P x is_ordered) F _ _ _ (Some f) _ _ H).
    - intros ? i [= <-] I. unfold known. rewrite <- value_at.
      exact (same i (at_p _ _ I) (proj2 F _ _ I)).
    - intros ? i j [= <-]. unfold known. rewrite <- !value_at. apply order.
    - intros t us u _ _. now apply only_active.
  Qed.

  Lemma global_sound level steps x :
    proves name_of P (model_of P) None (fun _ _ => true) level steps = true -> feasible P x ->
    match level with Some level => ~ beats P x (Q2R level) | None => False end.
  Proof.
    intros H F.
    now refine (proves_sound _ _ _ _ x (model_describes P x is_ordered) F _ _ _ _ _ _ H).
  Qed.

  Lemma check_claim_sound c steps : check_claim (model_of P) c steps = true -> is_true P c.
  Proof.
    destruct c; cbn [check_claim].
    - apply check_point_sound.
    - intros [[? ?]%has_value_sound ?%fails_at_sound]%andb_prop. now split.
    - intros [A%check_point_sound H]%andb_prop. split; auto. intros x. apply (global_sound _ _ x H).
    - intros [A%check_point_sound ?%local_sound]%andb_prop; [now split | apply A].
    - intros H x. apply (global_sound _ _ x H).
    - intros H x. exact (global_sound _ _ x H).
    - intros [[?%check_point_sound A%check_point_sound]%andb_prop ?%is_better_sound]%andb_prop.
      do 2 (split; [assumption|]). unfold beats. now rewrite (proj2 A).
    - intros [?%check_point_sound ?]%andb_prop. now apply not_local_sound.
    - intros [?%check_point_sound ?]%andb_prop. now apply unbounded_sound.
  Qed.

  Lemma check_claims_sound m claims : forall position,
    check_claims (model_of P) claims position = Valid m ->
    m = model_of P /\ forall c steps, In (c, steps) claims -> is_true P c.
  Proof.
    induction claims as [|[c steps] claims IH]; simpl; intros position; [now intros [= <-]|].
    destruct check_claim eqn:E; [|easy]. intros [? ?]%IH. split; auto.
    intros ? ? [[= <- <-] | ?]; eauto using check_claim_sound.
  Qed.
End Claims.

(** * The theorem

    Neither the steps nor the naming of facts appears in the conclusion. So a reader that
    mistranslates those can make a proof fail, but cannot make a false claim pass. *)

Theorem check_sound name_of P claims m :
  check name_of P claims = Valid m -> forall c steps, In (c, steps) claims -> is_true P c.
Proof.
  unfold check. destruct ordered eqn:E; [|easy]. now intros [_ ?]%(check_claims_sound _ _ E).
Qed.

(** The form that is printed for a node has that node's value. *)
Theorem printed_forms_right name_of P claims m : check name_of P claims = Valid m ->
  forall x i, eval (by_key (value P x)) (form_of m (key_of i)) = value P x i.
Proof.
  unfold check. destruct ordered eqn:E; [|easy]. intros [-> _]%(check_claims_sound _ _ E) x i.
  rewrite eval_form_of, by_key_of; auto using model_describes.
Qed.
