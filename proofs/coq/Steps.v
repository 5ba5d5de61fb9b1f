(** The rules of proof, and why each is sound. *)

From Coq Require Import Bool List QArith Qreals Reals Lia Lra.
Require Import Meaning Containers Rationals Forms Model Enclosures Placements.
Import ListNotations.
Local Open Scope R_scope.

(** Any key may stand for a name. *)
Definition name := key.

(** [T, U, V, A], perhaps followed by P, Q and a number. Shares are out of 1024. *)
Record max_entry := {
  enclosed : key; first : key; second : key; floor_share : Z; ceiling : option (Z * Z * Q)
}.

Inductive entry :=
  | OfMax (x : max_entry)
  | OfRank (t : key) (is_floor : bool) (bound : affine) (positions : list key).

Inductive step :=
  | Combine (multipliers : list (name * Q)) (over : Q)
  | Split (t : key) (label : name)
  | Assert (statement : affine) (label : name)  (* the format's "lemma" *)
  | Branch (statement : affine) (label : name)
  | IntegerBranch (statement : affine) (label : name)
  | Enclose (entries : list entry) (sides : list (key * name))
  | Place (t : key) (c : N) (position : key) (label : name)
  | Trim (t : key) (c : N) (level : affine) (rows : list trim_row) (label : name).

Record fact := { stated : form; is_equality : bool }.
Record goal := {
  target : form; facts : table fact; scope : enclosure;
  placed : key -> N -> table bool  (* by rank, count and position: whether it is low *)
}.

Definition inequality (f : form) : fact := {| stated := f; is_equality := false |}.

Definition holds (e : key -> R) (f : fact) : Prop :=
  0 <= eval e (stated f) /\ (is_equality f = true -> eval e (stated f) = 0).

Lemma inequality_holds e f : 0 <= eval e f -> holds e (inequality f).
Proof. now split. Qed.

Section Rules.
  Variable m : model.
  (** By maximum: all its arguments, and those that it may equal. *)
  Variables arguments cases : table (list key).
  (** The integer nodes, and the key of the constant term. *)
  Variable integers : table unit.
  (** For a rank and an argument: whether that is known to be strictly below it, or above. *)
  Variable apart : key -> key -> option bool.

  Definition subtract_fact (g : goal) (parts : list part) (multiplier : name * Q) :=
    let? f := get (fst multiplier) (facts g) in
    if (0 <=? Qnum (snd multiplier))%Z || is_equality f
    then Some ((Qopp (snd multiplier), stated f) :: parts) else None.

  Definition closes (g : goal) (multipliers : list (name * Q)) (over : Q) : bool :=
    match try_fold (subtract_fact g) multipliers [] with
    | Some parts =>
        let against := total parts in
        (0 <? Qnum over)%Z &&
        (shown_nonnegative m (scope g) (total [(over, target g); (1%Q, against)])
         || shown_positive m (scope g) against)
    | None => false
    end.

  Definition assuming (g : goal) (label : name) (f : form) : goal :=
    {| target := target g; facts := set label (inequality f) (facts g); scope := scope g;
       placed := placed g |}.

  Definition side_of (g : goal) (t : key) (c : N) : placement :=
    let known := placed g t c in
    fun a => match get (fst a) known with Some b => Some b | None => apart t (snd a) end.

  Definition placing (g : goal) (t : key) (c : N) (position : key) (b : bool) : goal :=
    let known := set position b (placed g t c) in
    {| target := target g; facts := facts g; scope := scope g;
       placed := fun t' c' => if same_key t' t && (c' =? c)%N then known else placed g t' c' |}.

  (** The case that the member is low, or else high; or no case, if that is ruled out. *)
  Definition place_case (g : goal) (t : key) (r : rank) (c : N) (a : member) (label : name) b :=
    let g' := placing g t c (fst a) b in
    if is_placed (side_of g t c) (negb b) a || overfull r c (side_of g' t c) then []
    else [assuming g' label (if b then gap m t (snd a) else gap m (snd a) t)].

  Definition add_side (g : goal) (sides : list (key * row)) (side : key * name) :=
    let? f := get (snd side) (facts g) in Some ((fst side, numerators (stated f)) :: sides).

  Definition enclose_max (en : enclosure) (x : max_entry) : option enclosure :=
    let t := enclosed x in
    let a := floor_share x in
    let? us := get t arguments in
    if existsb (same_key (first x)) us && existsb (same_key (second x)) us
       && (0 <=? a)%Z && (a <=? 1024)%Z then
      let u := form_of m (first x) in
      let v := form_of m (second x) in
      let fs := set t (total [(a # 1024, u); ((1024 - a)%Z # 1024, v)]) (floors en) in
      match ceiling x with
      | None => Some {| floors := fs; ceilings := ceilings en; box := box en |}
      | Some (p, q, offset) =>
          let c := total [(p # 1024, u); (q # 1024, v); (offset, one)] in
          let? ws := get t cases in
          if forallb (fun w => shown_nonnegative m en (difference c (form_of m w))) ws
          then Some {| floors := fs; ceilings := set t c (ceilings en); box := box en |}
          else None
      end
    else None.

  Definition apply_entry (g : goal) (en : enclosure) (x : entry) : option enclosure :=
    match x with
    | OfMax x => enclose_max en x
    | OfRank t is_floor bound positions =>
        let? r := get t (ranks m) in
        let f := affine_form m bound in
        let listed := fold_left (fun done i => set i tt done) positions Empty in
        if bounds_rank m en r (side_of g t) is_floor f listed then
          Some (if is_floor
                then {| floors := set t f (floors en); ceilings := ceilings en; box := box en |}
                else {| floors := floors en; ceilings := set t f (ceilings en); box := box en |})
        else None
    end.

  (** The stack after a step on the goal [g], under which lay [rest]. *)
  Definition apply_step (g : goal) (rest : list goal) (s : step) : option (list goal) :=
    match s with
    | Combine multipliers over => if closes g multipliers over then Some rest else None
    | Split t label =>
        let? us := get t cases in
        let case u := assuming g label (difference (form_of m u) (form_of m t)) in
        if get label (facts g) then None else Some (rev_append (mapped case (rev' us)) rest)
    | Assert statement label =>
        let f := affine_form m statement in
        if get label (facts g) then None
        else Some ({| target := f; facts := facts g; scope := scope g; placed := placed g |}
                   :: assuming g label f :: rest)
    | Branch statement label =>
        let f := affine_form m statement in
        if get label (facts g) then None
        else Some (assuming g label f :: assuming g label (opposite f) :: rest)
    | IntegerBranch statement label =>
        let f := affine_form m statement in
        if get label (facts g) then None
        else if whole_on integers (denominator f) (numerators f)
        then Some (assuming g label f :: assuming g label (difference (opposite f) one) :: rest)
        else None
    | Enclose entries sides =>
        let? new_box := try_fold (add_side g) (rev' sides) [] in
        let? en := try_fold (apply_entry g) entries
          {| floors := floors (scope g); ceilings := ceilings (scope g); box := new_box |} in
        Some ({| target := target g; facts := facts g; scope := en; placed := placed g |} :: rest)
    | Place t c position label =>
        let? r := get t (ranks m) in
        let? a := find (fun a => same_key (fst a) position) (members r) in
        let case := place_case g t r c a label in
        if get label (facts g) then None
        else if parts_at r c then Some (case true ++ case false ++ rest) else None
    | Trim t c level rows label =>
        let? r := get t (ranks m) in
        let? f :=
          trim_fact m arguments (scope g) t (side_of g t c) (affine_form m level) r c rows in
        if get label (facts g) then None
        else if parts_at r c then Some (assuming g label f :: rest) else None
    end.

  Fixpoint completes (steps : list step) (stack : list goal) : bool :=
    match steps, stack with
    | [], [] => true
    | s :: steps, g :: rest =>
        match apply_step g rest s with Some stack => completes steps stack | None => false end
    | _, _ => false
    end.

  (** * Soundness, at one point *)

  Variable v : N -> R.
  Let e := by_key v.
  Hypothesis described : describes e m.
  Hypothesis largest : every (fun t us => is_above e t us /\ is_among e t us) arguments.
  Hypothesis among : every (is_among e) cases.
  Hypothesis integral : every (fun k _ => is_integer (e k)) integers.
  Hypothesis strictly : forall t r i u b, get t (ranks m) = Some r -> In (i, u) (members r) ->
    apart t u = Some b -> if b then e u < e t else e t < e u.

  (** Ties can be broken so that each argument is where it was placed. *)
  Definition well_placed (g : goal) : Prop :=
    forall t r c, get t (ranks m) = Some r -> parts_at r c = true ->
    exists low, is_parting e t r c low /\ every (fun i b => low i = b) (placed g t c).

  Definition in_scope (g : goal) : Prop :=
    every (fun _ => holds e) (facts g) /\ encloses e (scope g) /\ well_placed g.
  Definition met (g : goal) : Prop := in_scope g -> 0 <= eval e (target g).

  Lemma closes_sound g multipliers over : closes g multipliers over = true -> met g.
  Proof.
    unfold closes. destruct try_fold as [parts|] eqn:E; [|easy].
    intros [O%Z.ltb_lt%IZR_lt H]%andb_prop (F & S & _).
    assert (0 < Q2R over) by (apply Rdiv_lt_0_compat; auto).
    assert (weighted e parts <= 0).
    { apply (try_fold_keeps (fun ps => weighted e ps <= 0)) in E; [auto | | simpl; lra].
      intros ps [n q] ps'. unfold subtract_fact; cbn [fst snd].
      destruct get as [f|] eqn:G; [|easy]. destruct (F _ _ G) as [? zero].
      destruct (_ || is_equality f) eqn:B; [|easy]. intros [= <-]. simpl. rewrite Q2R_opp.
      apply orb_prop in B as [?%Z.leb_le%IZR_le | ->%zero]; [|lra].
      assert (0 <= Q2R q) by (apply Rle_mult_inv_pos; auto). nra. }
    apply orb_prop in H as [H | H].
    - apply (shown_nonnegative_sound e) in H; auto. rewrite eval_total in H. simpl in H.
      rewrite eval_total, Q2R_whole in H. nra.
    - apply (shown_positive_sound e) in H; auto. rewrite eval_total in H. lra.
  Qed.

  Lemma assuming_sound g label f : met (assuming g label f) -> 0 <= eval e f -> met g.
  Proof. intros H ? [? ?]. apply H. split; [apply every_set|]; auto using inequality_holds. Qed.

  Lemma enclose_max_sound en x en' :
    enclose_max en x = Some en' -> encloses e en -> encloses e en'.
  Proof.
    unfold enclose_max. destruct (get _ arguments) as [us|] eqn:A; [|easy].
    apply largest in A as [A _].
    destruct andb eqn:B; [|easy].
    apply andb_prop in B as [[[U V]%andb_prop ?%Z.leb_le%IZR_le]%andb_prop ?%Z.leb_le%IZR_le].
    assert (below : forall k, existsb (same_key k) us = true -> e k <= e (enclosed x)).
    { intros k (j & ? & ?)%existsb_exists. destruct (same_key_spec k j); [subst; auto | easy]. }
    apply below in U, V. set (floor := total _).
    assert (eval e floor <= e (enclosed x)).
    { unfold floor. rewrite eval_total. cbn [weighted]. rewrite !eval_form_of by assumption.
      unfold Q2R; cbn [Qnum Qden]. rewrite minus_IZR. nra. }
    intros E S. destruct (ceiling x) as [[[p q] offset]|].
    - destruct (get _ cases) as [ws|] eqn:C; [|easy]. destruct (among _ _ C) as (w & I & W).
      destruct forallb eqn:all; [|easy]. rewrite forallb_forall in all.
      apply all, (shown_nonnegative_sound e) in I; auto.
      rewrite eval_difference, eval_form_of in I by assumption.
      injection E as <-. destruct S. split; try apply every_set; auto. lra.
    - injection E as <-. destruct S. split; try apply every_set; auto.
  Qed.

  Lemma side_agrees g t r c low : get t (ranks m) = Some r -> is_parting e t r c low ->
    every (fun i b => low i = b) (placed g t c) -> agrees r low (side_of g t c).
  Proof.
    intros R [_ parted] H [i u] b I. unfold side_of; cbn [fst snd].
    destruct (get i _) eqn:E; [intros [= <-]; now apply H|].
    intros ?%(strictly _ _ _ _ _ R I). specialize (parted i u I). destruct b, (low i); auto; lra.
  Qed.

  Lemma entry_sound g : well_placed g ->
    forall en x en', apply_entry g en x = Some en' -> encloses e en -> encloses e en'.
  Proof.
    intros W en [x | t is_floor bound positions] en'; [apply enclose_max_sound|]. cbn [apply_entry].
    destruct (get t _) as [r|] eqn:R; [|easy]. destruct bounds_rank eqn:B; [|easy]. intros [= <-] S.
    apply (bounds_rank_sound e m t r) in B; auto.
    - destruct S, is_floor; split; try apply every_set; auto.
    - intros c (low & ? & ?)%(W _ _ _ R). eauto using side_agrees.
  Qed.

  Lemma place_sound g t r c a label :
    get t (ranks m) = Some r -> parts_at r c = true -> In a (members r) ->
    (forall b, Forall met (place_case g t r c a label b)) -> met g.
  Proof.
    intros R C I H (F & S & W). destruct (W _ _ _ R C) as (low & parting & known).
    specialize (H (low (fst a))). unfold place_case in H. set (g' := placing _ _ _ _ _) in H.
    assert (known' : every (fun i b => low i = b) (placed g' t c)).
    { simpl. rewrite N.eqb_refl. destruct (same_key_spec t t); [now apply every_set | easy]. }
    rewrite (not_overfull e t r c low) in H by auto using side_agrees.
    destruct is_placed eqn:P.
    { apply (placed_right r low) in P; auto using side_agrees. now destruct (low (fst a)). }
    apply (assuming_sound _ _ _ (Forall_inv H)).
    - destruct a as [i u]. pose proof (proj2 parting i u I). cbn [fst snd].
      destruct (low i); rewrite eval_gap by assumption; lra.
    - do 2 (split; [assumption|]). intros t' r' c' R' C'. simpl.
      destruct (same_key_spec t' t) as [->|], (N.eqb_spec c' c) as [->|]; simpl; auto.
      replace r' with r by congruence. exists low. split; [easy | now apply every_set].
  Qed.

  Lemma step_sound g rest s stack :
    apply_step g rest s = Some stack -> Forall met stack -> Forall met (g :: rest).
  Proof.
    destruct s as [multipliers over | t label | a label | a label | a label | entries sides
                  | t c position label | t c level rows label];
      cbn [apply_step].
    - destruct closes eqn:C; [|easy]. intros [= <-]. eauto using closes_sound.
    - destruct (get t cases) as [us|] eqn:C; [|easy]. destruct (get label _); [easy|].
      intros [= <-].
      rewrite rev_append_rev, mapped_map, rev'_rev, <- map_rev, rev_involutive.
      intros [H ?]%Forall_app. rewrite Forall_map, Forall_forall in H.
      destruct (among _ _ C) as (u & I & ?). constructor; auto.
      apply (assuming_sound _ _ _ (H u I)). rewrite eval_difference, !eval_form_of; auto. lra.
    - destruct (get label _); [easy|]. intros [= <-] [L [G ?]%Forall_cons_iff]%Forall_cons_iff.
      constructor; auto. intros S. exact (assuming_sound _ _ _ G (L S) S).
    - destruct (get label _); [easy|]. intros [= <-] [G [G' ?]%Forall_cons_iff]%Forall_cons_iff.
      constructor; auto. destruct (Rle_dec 0 (eval e (affine_form m a))).
      + now apply (assuming_sound _ _ _ G).
      + apply (assuming_sound _ _ _ G'). rewrite eval_opposite. lra.
    - destruct (get label _); [easy|]. destruct whole_on eqn:W; [|easy].
      apply (whole_on_sound _ _ e _ integral) in W. fold (eval e (affine_form m a)) in W.
      intros [= <-] [G [G' ?]%Forall_cons_iff]%Forall_cons_iff.
      constructor; auto. destruct (Rle_lt_dec 0 (eval e (affine_form m a))) as [|below].
      + now apply (assuming_sound _ _ _ G).
      + apply integer_gap in below; [|exact W | now exists 0%Z]. apply (assuming_sound _ _ _ G').
        rewrite eval_difference, eval_opposite, eval_one. simpl. lra.
    - destruct (try_fold (add_side g)) as [new_box|] eqn:B; [|easy].
      destruct (try_fold (apply_entry g)) as [en|] eqn:E; [|easy].
      intros [= <-] [G ?]%Forall_cons_iff.
      constructor; auto. intros (F & S & W). apply G. split; [exact F | split; [|exact W]].
      apply (try_fold_keeps _ _ (entry_sound g W) _ _ _ E). split; try apply S.
      eapply try_fold_keeps; [|exact B | constructor]. intros l side l'. unfold add_side.
      destruct (get (snd side) _) eqn:N; [|easy]. intros [= <-]. constructor; auto. cbn [snd].
      rewrite dot_numerators. apply Rmult_le_pos; [now apply Rlt_le | apply (F _ _ N)].
    - destruct (get t _) as [r|] eqn:R; [|easy]. destruct find as [a|] eqn:A; [|easy].
      destruct (get label _); [easy|]. destruct parts_at eqn:C; [|easy].
      intros [= <-] [? [? ?]%Forall_app]%Forall_app. constructor; auto.
      apply find_some in A as [A _]. apply (place_sound g t r c a label); auto. now intros [].
    - destruct (get t _) as [r|] eqn:R; [|easy]. destruct trim_fact as [f|] eqn:T; [|easy].
      destruct (get label _); [easy|]. destruct parts_at eqn:C; [|easy].
      intros [= <-] [G ?]%Forall_cons_iff. constructor; auto. intros S.
      apply (assuming_sound _ _ _ G); auto. destruct S as (_ & S & W).
      destruct (W _ _ _ R C) as (low & ? & ?). eapply trim_fact_sound; eauto using side_agrees.
  Qed.

  Theorem completes_sound steps : forall stack, completes steps stack = true -> Forall met stack.
  Proof.
    induction steps as [|s steps IH]; intros [|g rest]; simpl; try easy.
    destruct apply_step eqn:E; [eauto using step_sound | easy].
  Qed.
End Rules.
