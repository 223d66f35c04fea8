import { excerpt } from "../shell/terminal.ts";
import { isMessageWord } from "../show/types.ts";

/** "cc" as a word, or run into a number as in "cc74". */
const CC = /(?<![^ ,;|"'[{(])cc(\d{1,3})?(?![^ ,;|"'[\]{}()])/gi;
/** Enough text for the values of one message. */
const LOOKAHEAD = 64;
const NUMBER = /^(\d+|0x[\da-f]+)$/i;
const PAIR = /^[\da-f]{2}$/i;
const STATUS_FIRST = /^(0x|\\x|\$)?[89a-f][\da-f]([\da-f]{2})*h?$/i;
const HEX = /^(0x|\\x|\$)?[\da-f]+h?$/i;

/**
 * Writes `controlChange` for each `cc` that means one. In hex, CC is a program change on channel 13,
 * which has one data byte. More values are either a control change or program changes in a row.
 * What could be both is refused, unless it stands in a longer run of hex pairs.
 */
export function expandCc(text: string): string {
  const isHexLine = /^(?!cc)[\da-f]{2}[ ,]/i.test(text);
  return text.replace(CC, (word: string, joined: string | undefined, at: number) => {
    const end = at + word.length;
    const following = text.slice(end, end + LOOKAHEAD);
    // A ";" ends the message, unless it separates all values, as in a row from a spreadsheet.
    const part = /^"? ?;/.test(following) ? following : following.split(";", 1)[0];
    const ahead = part.match(/[^ ,;|"'[\]{}()]+/g) ?? [];
    const all = joined === undefined ? ahead : [joined, ...ahead];
    const stop = all.findIndex((next) => !HEX.test(next) || /^cc$/i.test(next));
    const values = stop < 0 ? all : all.slice(0, stop);
    const isPairs = values.every((value) => PAIR.test(value));

    if (joined === undefined && values.length < 2 && isName(all[stop], all[stop + 1])) {
      return "controlChange";
    }
    // A hex dump breaks its lines anywhere, so "CC 10 90 40" may end one.
    if (isHexLine && isPairs && STATUS_FIRST.test(values[1] ?? "")) return word;
    const hasThreeNumbers = values.length >= 3 &&
      values.slice(0, 3).every((value) => NUMBER.test(value));
    const isThree = hasThreeNumbers && values.length === 3;
    const looksTyped = !isPairs || (word === "cc" && values.every((value) => value[0] !== "0"));
    if (joined === undefined && isThree && looksTyped) return "controlChange";

    // "cc 1 91 40 20" has a value too many, and "cc 10 74 64 90 3C 64" lacks a ";".
    const startsTyped = hasThreeNumbers && /^([1-9]|1[0-6])$/.test(values[0]);
    const isOneProgram = values.length < 2 ||
      (!isThree && STATUS_FIRST.test(values[1]) && (isPairs || !startsTyped));
    const isInRun = isPairs && !isThree && !startsTyped &&
      (values.length > 4 || /[\da-f]{2}[ ,]+$/i.test(before(text, at)));
    if (isOneProgram || isInRun) return word;
    const typed = excerpt([word.slice(0, 2), ...values.slice(0, 4)].join(" "));
    throw new SyntaxError(
      `${typed} could be a control change or hex: write "controlChange CHANNEL CONTROLLER VALUE", ` +
        `or "programChange 13 PROGRAM" for status CC`,
    );
  });
}

function before(text: string, at: number): string {
  return text.slice(Math.max(0, at - 4), at);
}

/** Whether a word after "cc" names a field or a controller, and does not start the next message. */
function isName(word: string | undefined, next: string | undefined): boolean {
  if (word === undefined) return false;
  return next?.[0] === "=" || (!isMessageWord(word) && !/^cc$/i.test(word));
}
