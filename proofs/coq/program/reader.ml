(* From JSON to the types of Meaning.v and Steps.v. Whatever is malformed is refused here. *)

open Json
module V = Verified

type certificate = {
  problem : V.problem;
  variables : (int * string) list;  (* each one's node and name *)
  claims : (V.claim * V.step list) list;
  name_of : V.given -> V.key;
}

let max_digits = 1_000_000
let whole = 1024
let malformed reason = raise (Malformed reason)
let at place read item =
  try read item with Malformed reason -> malformed (place () ^ ": " ^ reason)

(* In order, and in constant stack. *)
let mapi f items =
  List.rev (snd (List.fold_left (fun (i, made) x -> (i + 1, f i x :: made)) (0, []) items))

let map f items = List.rev (List.rev_map f items)

let numbered what read items =
  mapi (fun i -> at (fun () -> Printf.sprintf "%s %d" what (i + 1)) read) items

let text = function String s -> s | _ -> malformed "expected a string"
let list = function List items -> items | _ -> malformed "expected a list"
let members = function Object members -> members | _ -> malformed "expected an object"
let pair = function List [ a; b ] -> (a, b) | _ -> malformed "expected a list of two"
let has key item = List.mem_assoc key (members item)

(* The object's fields by key, once it is seen to have exactly these keys. *)
let fields keys item =
  if List.compare_lengths keys (members item) <> 0 || not (List.for_all (fun k -> has k item) keys)
  then malformed ("expected exactly the keys " ^ String.concat ", " keys);
  fun key -> List.assoc key (members item)

let index count = function
  | Int i when 0 <= i && i < count -> Z.of_int i
  | _ -> malformed "an index is not a whole number in range"

let bad_number () =
  malformed "a number must be a string like \"-12\" or \"3/4\", with no zero denominator"

let digits s start stop =
  let count = stop - start in
  if count = 0 || (count > 1 && s.[start] = '0') then bad_number ();
  if count > max_digits then malformed "a number is past the limit of 1,000,000 digits";
  for i = start to stop - 1 do if not (is_digit s.[i]) then bad_number () done;
  Z.of_substring_base 10 s ~pos:start ~len:count

(* The denominator is a Coq [positive], so it must not be 0. *)
let number item =
  let s = text item in
  let length = String.length s in
  let is_negative = length > 0 && s.[0] = '-' in
  let bar = Option.value (String.index_opt s '/') ~default:length in
  let size = digits s (Bool.to_int is_negative) bar in
  let below = if bar = length then Z.one else digits s (bar + 1) length in
  if Z.sign below = 0 then bad_number ();
  { V.qnum = (if is_negative then Z.neg size else size); qden = below }

(* The problem *)

let affine count item =
  let field = fields [ "terms"; "constant" ] item in
  let term item = let i, q = pair item in (index count i, number q) in
  { V.terms = map term (list (field "terms")); constant = number (field "constant") }

let since first version what = if version < first then malformed (what ^ " that this version lacks")

let node version position item =
  if has "variable" item then V.Var
  else if has "max" item then
    match map (index position) (list (fields [ "max" ] item "max")) with
    | first :: others -> V.Max (first, others)
    | [] -> malformed "a maximum has no argument"
  else if has "rank" item then (
    since 3 version "a node";
    let field = fields [ "rank"; "of" ] item in
    let among = map (index position) (list (field "of")) in
    match field "rank" with
    | Int k when 1 <= k && k <= List.length among -> V.Rank (Z.of_int k, among)
    | _ -> malformed "a rank must be from 1 to the number of its arguments")
  else V.Affine (affine position item)

let variables nodes =
  let name i item =
    if has "variable" item then Some (i, text (fields [ "variable" ] item "variable")) else None
  in
  let found = List.filter_map Fun.id (mapi name nodes) in
  if List.compare_lengths (List.sort_uniq String.compare (List.rev_map snd found)) found <> 0 then
    malformed "two variables have the same name";
  found

let row version nodes item =
  let field = fields [ "node"; "relation" ] item in
  let i = index (Array.length nodes) (field "node") in
  ( i,
    match text (field "relation") with
    | "<=" -> V.AtMost
    | ">=" -> V.AtLeast
    | "==" -> V.Equal
    | "integer" ->
        since 3 version "a relation";
        if has "variable" nodes.(Z.to_int i) then V.Integer
        else malformed "only a variable can be an integer"
    | _ -> malformed "a relation must be <=, >=, == or integer" )

let problem version item =
  let field = fields [ "nodes"; "sense"; "objective"; "constraints" ] item in
  let nodes = list (field "nodes") in
  let count = List.length nodes in
  let maximize =
    match text (field "sense") with
    | "minimize" -> false
    | "maximize" -> true
    | _ -> malformed "the sense must be minimize or maximize"
  in
  ( { V.nodes = mapi (node version) nodes;
      maximize;
      objective = index count (field "objective");
      constraints = map (row version (Array.of_list nodes)) (list (field "constraints")) },
    variables nodes )

(* Proofs. By the theorem, no mistake in this part can let a false claim pass. *)

type context = {
  version : int;
  nodes : V.node array;
  keys : V.key array;
  names : (string, V.key) Hashtbl.t;
}

let name context s =
  match Hashtbl.find_opt context.names s with
  | Some key -> key
  | None ->
      let key = V.key_of (Z.of_int (Hashtbl.length context.names)) in
      Hashtbl.add context.names s key;
      key

let given_name = function
  | V.Constraint k -> "c" ^ Z.to_string k
  | V.Gap (t, u) -> "m" ^ Z.to_string (V.index_of t) ^ "." ^ Z.to_string (V.index_of u)
  | V.Cutoff -> "cutoff"

let node_key context item = context.keys.(Z.to_int (index (Array.length context.keys) item))

(* A rank node's index, its k, and its number of arguments. *)
let rank context item =
  let t = Z.to_int (index (Array.length context.nodes) item) in
  match context.nodes.(t) with
  | V.Rank (k, among) -> (t, Z.to_int k, List.length among)
  | _ -> malformed "expected the index of a rank node"

let position count item = V.key_of (index count item)

let low_count k = function
  | Int c when c = k || c = k - 1 -> Z.of_int c
  | _ -> malformed "a rank parts its arguments after k or k - 1 of them"

let rank_entry context item =
  let side = if has "floor" item then "floor" else "ceiling" in
  let field = fields [ side; "of"; "by" ] item in
  let t, _, count = rank context (field "of") in
  let listed = map (position count) (list (field "by")) in
  V.OfRank (context.keys.(t), side = "floor", affine t (field side), listed)

let max_entry context item =
  let key = node_key context and share = index (whole + 1) in
  let made t u v a ceiling =
    { V.enclosed = key t; first = key u; second = key v; floor_share = share a; ceiling }
  in
  match list item with
  | [ t; u; v; a ] -> made t u v a None
  | [ t; u; v; a; p; q; offset ] -> made t u v a (Some ((share p, share q), number offset))
  | _ -> malformed "an entry must be a list of four or of seven"

let entry context = function
  | Object _ as item -> rank_entry context item
  | item -> V.OfMax (max_entry context item)

let trim_row context item =
  let share = index (whole + 1) in
  match list item with
  | [ m; p; q; offset ] ->
      { V.hinge = node_key context m; level_share = share p; argument_share = share q;
        offset = number offset }
  | _ -> malformed "a row must be a list of four"

let step context item =
  let labelled rule read =
    let field = fields [ rule; "name" ] item in
    (read (field rule), name context (text (field "name")))
  in
  let statement = affine (Array.length context.keys) in
  [ ("branch", 2); ("enclose", 2); ("integer_branch", 3) ]
  |> List.iter (fun (rule, first) -> if has rule item then since first context.version "a rule");
  if has "split" item then let t, label = labelled "split" (node_key context) in V.Split (t, label)
  else if has "lemma" item then let f, label = labelled "lemma" statement in V.Assert (f, label)
  else if has "branch" item then let f, label = labelled "branch" statement in V.Branch (f, label)
  else if has "integer_branch" item then
    let f, label = labelled "integer_branch" statement in V.IntegerBranch (f, label)
  else if has "enclose" item then
    let field = fields [ "enclose"; "box" ] item in
    let side item = let x, fact = pair item in (node_key context x, name context (text fact)) in
    V.Enclose (map (entry context) (list (field "enclose")), map side (list (field "box")))
  else if has "place" item then
    let field = fields [ "place"; "low"; "position"; "name" ] item in
    let t, k, count = rank context (field "place") and label = name context (text (field "name")) in
    V.Place (context.keys.(t), low_count k (field "low"), position count (field "position"), label)
  else if has "trim" item then
    let field = fields [ "trim"; "low"; "level"; "rows"; "name" ] item in
    let t, k, count = rank context (field "trim") and label = name context (text (field "name")) in
    let rows = map (trim_row context) (list (field "rows")) in
    if List.length rows <> count then malformed "a trim needs one row for each argument";
    V.Trim (context.keys.(t), low_count k (field "low"), statement (field "level"), rows, label)
  else
    let field = fields [ "combine"; "over" ] item in
    let multiplier (fact, q) = (name context fact, number q) in
    V.Combine (map multiplier (members (field "combine")), number (field "over"))

(* Claims *)

let claim context ~dimension ~rows item =
  let field key =
    try List.assoc key (members item) with Not_found -> malformed ("expected the key " ^ key)
  in
  let vector key =
    if List.compare_length_with (list (field key)) dimension <> 0 then
      malformed "a vector has the wrong length";
    map number (list (field key))
  in
  let p () = vector "point" and f () = number (field "value") in
  let at_point others = "point" :: "value" :: others in
  let keys, claim =
    match text (field "kind") with
    | "feasible" -> (at_point [], V.Feasible (p (), f ()))
    | "not_feasible" ->
        (at_point [ "constraint" ], V.NotFeasible (p (), f (), index rows (field "constraint")))
    | "global_optimum" -> (at_point [ "proof" ], V.GlobalOptimum (p (), f ()))
    | "local_optimum" -> (at_point [ "proof" ], V.LocalOptimum (p (), f ()))
    | "bound" -> ([ "value"; "proof" ], V.Bound (f ()))
    | "infeasible" -> ([ "proof" ], V.Infeasible)
    | "not_global" ->
        ( at_point [ "better_point"; "better_value" ],
          V.NotGlobal (p (), f (), vector "better_point", number (field "better_value")) )
    | "not_local" -> (at_point [ "direction" ], V.NotLocal (p (), f (), vector "direction"))
    | "unbounded" -> (at_point [ "ray" ], V.Unbounded (p (), f (), vector "ray"))
    | _ -> malformed "unknown kind of claim"
  in
  let field = fields ("kind" :: keys) item in
  let steps = if has "proof" item then list (fields [ "steps" ] (field "proof") "steps") else [] in
  (claim, numbered "step" (step context) steps)

let certificate document =
  let field = fields [ "format"; "version"; "problem"; "claims" ] document in
  if text (field "format") <> "dpexact-certificate" then malformed "not a dpexact-certificate";
  let version =
    match field "version" with
    | Int ((1 | 2 | 3) as version) -> version
    | _ -> malformed "this checker reads versions 1 to 3"
  in
  let problem, variables = at (fun () -> "problem") (problem version) (field "problem") in
  let keys = Array.init (List.length problem.nodes) (fun i -> V.key_of (Z.of_int i)) in
  let context =
    { version; nodes = Array.of_list problem.nodes; keys; names = Hashtbl.create 1024 }
  in
  let dimension = List.length variables and rows = List.length problem.constraints in
  match numbered "claim" (claim context ~dimension ~rows) (list (field "claims")) with
  | [] -> malformed "there are no claims"
  | claims -> { problem; variables; claims; name_of = (fun g -> name context (given_name g)) }
