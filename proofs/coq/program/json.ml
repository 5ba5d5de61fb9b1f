(* Strict JSON, as much of it as a certificate can hold: no floats, booleans or null.

   Yojson would take comments and bad UTF-8, and refuse a name with a lone surrogate. *)

exception Malformed of string

(* A string is kept in one escaped ASCII spelling of its UTF-16 code units. So equal names are
   equal strings, and any string is safe to print between quotes. *)
type t = String of string | Int of int | List of t list | Object of (string * t) list

type cursor = { text : string; mutable at : int }

(* A certificate nests eight deep. *)
let max_depth = 32

let fail c what = raise (Malformed (Printf.sprintf "JSON in UTF-8, byte %d: %s" c.at what))
let peek c = if c.at < String.length c.text then c.text.[c.at] else '\000'
let skip c = c.at <- c.at + 1
let next c = let char = peek c in skip c; char
let accept c char = peek c = char && (skip c; true)
let is_digit char = '0' <= char && char <= '9'

let rec skip_space c =
  match peek c with ' ' | '\t' | '\n' | '\r' -> skip c; skip_space c | _ -> ()

let expect c char =
  skip_space c;
  if not (accept c char) then fail c (Printf.sprintf "expected %c" char)

let short_escapes =
  [ ('"', 34); ('\\', 92); ('b', 8); ('f', 12); ('n', 10); ('r', 13); ('t', 9) ]

let is_plain char = ' ' <= char && char <= '~' && char <> '"' && char <> '\\'

let rec spell buffer code =
  if code > 0xFFFF then begin
    spell buffer (0xD800 + ((code - 0x10000) lsr 10));
    spell buffer (0xDC00 + (code land 0x3FF))
  end
  else if code < 128 && is_plain (Char.chr code) then Buffer.add_char buffer (Char.chr code)
  else
    match List.find_opt (fun (_, each) -> each = code) short_escapes with
    | Some (letter, _) -> Printf.bprintf buffer "\\%c" letter
    | None -> Printf.bprintf buffer "\\u%04x" code

let rec hexadecimal c count code =
  if count = 0 then code
  else
    match String.index_opt "0123456789abcdef" (Char.lowercase_ascii (next c)) with
    | Some digit -> hexadecimal c (count - 1) ((16 * code) + digit)
    | None -> fail c "a bad escape"

let escape c =
  match next c with
  | 'u' -> hexadecimal c 4 0
  | '/' -> Char.code '/'
  | letter -> ( try List.assoc letter short_escapes with Not_found -> fail c "a bad escape")

(* The rest of a character of UTF-8, which must be at least [least] to need that many bytes. *)
let rec continuation c count least code =
  if count > 0 then
    match next c with
    | '\x80' .. '\xBF' as byte ->
        continuation c (count - 1) least ((64 * code) + Char.code byte - 0x80)
    | _ -> fail c "bad UTF-8"
  else if code >= least && Uchar.is_valid code then code
  else fail c "bad UTF-8"

let character c =
  match next c with
  | '\\' -> escape c
  | ' ' .. '\x7F' as byte -> Char.code byte
  | '\xC0' .. '\xDF' as byte -> continuation c 1 0x80 (Char.code byte - 0xC0)
  | '\xE0' .. '\xEF' as byte -> continuation c 2 0x800 (Char.code byte - 0xE0)
  | '\xF0' .. '\xF7' as byte -> continuation c 3 0x10000 (Char.code byte - 0xF0)
  | _ -> fail c "a string is not closed, or holds a byte that it may not"

let string c =
  expect c '"';
  let start = c.at in
  while is_plain (peek c) do skip c done;
  let plain = String.sub c.text start (c.at - start) in
  if accept c '"' then plain
  else begin
    let buffer = Buffer.create 16 in
    while not (accept c '"') do spell buffer (character c) done;
    plain ^ Buffer.contents buffer
  end

let integer c =
  let sign = if accept c '-' then -1 else 1 in
  let start = c.at and size = ref 0 in
  if not (accept c '0') then
    while is_digit (peek c) do size := (10 * !size) + Char.code (next c) - Char.code '0' done;
  if c.at = start then fail c "expected a string, an integer, a list or an object";
  if c.at - start > 18 then fail c "an integer is out of range";
  sign * !size

let sequence c closing item =
  let rec more items =
    let items = item () :: items in
    skip_space c;
    if accept c ',' then more items else (expect c closing; List.rev items)
  in
  skip c;
  skip_space c;
  if accept c closing then [] else more []

let rec value c depth =
  if depth > max_depth then fail c "nested too deeply";
  skip_space c;
  match peek c with
  | '"' -> String (string c)
  | '[' -> List (sequence c ']' (fun () -> value c (depth + 1)))
  | '{' ->
      let member () = let key = string c in expect c ':'; (key, value c (depth + 1)) in
      let members = sequence c '}' member in
      let keys = List.sort_uniq String.compare (List.rev_map fst members) in
      if List.compare_lengths keys members <> 0 then fail c "an object repeats a key";
      Object members
  | _ -> Int (integer c)

let parse text =
  let has_mark = String.length text >= 3 && String.sub text 0 3 = "\xEF\xBB\xBF" in
  let c = { text; at = (if has_mark then 3 else 0) } in
  let document = value c 0 in
  skip_space c;
  if c.at < String.length text then fail c "text after the document";
  document
