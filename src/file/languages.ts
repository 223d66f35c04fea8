// Says how unlike a language a text is, as a cost in bits: each bit halves the likelihood. The
// costs are estimates from how often characters occur, and only their differences matter.
import type { Decode } from "./text_decoders.ts";

/** The cost of the character at `at`, which is not ASCII, among its neighbours. */
export type Language = (text: string, at: number, decode: Decode) => number;

/** The cost of a character that text never holds. */
const IMPOSSIBLE = 30;

const isAscii = (char = ""): boolean => char < "\x80";
const isAsciiLetter = (char = ""): boolean => /[a-z]/i.test(char);
const isSmall = (char = ""): boolean => char !== char.toUpperCase();
const isCapital = (char = ""): boolean => char !== char.toLowerCase();
const isLetter = (char = ""): boolean => isSmall(char) || isCapital(char);
const isAmong = (chars: string, char = ""): boolean => char !== "" && chars.includes(char);
const isAlone = (text: string, at: number): boolean =>
  !isLetter(text[at - 1]) && !isLetter(text[at + 1]);

export const costOfAscii = (char: string): number => "@[\\]^_`{|}~".includes(char) ? 10 : 4.5;

/** The cost of a text. ASCII counts too, as two-byte encodings take some of it for their own. */
export function costOfText(language: Language, text: string, decode: Decode): number {
  let cost = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char < "\x80") cost += costOfAscii(char);
    // Sequencers cut names at a fixed length, also in the middle of a character.
    else if (char === "\ufffd") cost += at > 0 && at === text.length - 1 ? 14 : IMPOSSIBLE;
    else if (char < "\xa0" || (char >= "\ue000" && char < "\uf900")) cost += IMPOSSIBLE;
    else cost += language(text, at, decode);
  }
  return cost;
}

function costOfSymbol(text: string, at: number): number {
  const [before, char, after] = [text[at - 1], text[at], text[at + 1]];
  if (char === before) return 2;
  if (isAmong("’´", char) && isAsciiLetter(before)) return 6;
  const isOutOfPlace = (isLetter(before) && isLetter(after) && !isAmong("·–—…\xa0", char)) ||
    (isLetter(before) && isAmong("©¿¡„", char)) || (isLetter(after) && isAmong("²ºª½§£", char)) ||
    (!isAscii(before) && !isAmong("«»“”’…\xa0", char));
  const cost = char === "©" ? 6 : isAmong("®°’‘“”„–—…«»¿¡´·•™€£×²ºª½§\xa0", char) ? 8 : 13;
  return cost + (isOutOfPlace ? 6 : 0);
}

function costOfCase(text: string, at: number): number {
  const [before, char, after] = [text[at - 1], text[at], text[at + 1]];
  if (isCapital(char)) return isSmall(before) ? 9 : isCapital(before) ? 0.7 : 1.5;
  const endsCapitals = char !== "ß" && isCapital(before) && isCapital(text[at - 2]);
  return (endsCapitals ? 5 : 0) + (isAscii(after) && isCapital(after) ? 5 : 0);
}

/** What its place adds to the cost of an accented letter. Few of them follow each other. */
function costOfAccent(text: string, at: number, commonPairs: string): number {
  const cost = costOfCase(text, at);
  if (isAscii(text[at - 1])) return cost;
  if (commonPairs.includes(text.slice(at - 1, at + 1).toLowerCase())) return cost - 2;
  return cost + (isAscii(text[at - 2]) ? 3 : 6);
}

/** Languages in Latin letters, with these accented ones. Common letters come first. */
function latin(letters: string, commonPairs: string): Language {
  return (text, at) => {
    const rank = letters.indexOf(text[at] === "İ" ? "ı" : text[at].toLowerCase());
    if (rank === -1) return costOfSymbol(text, at);
    return 6.5 + 2 * rank / letters.length + costOfAccent(text, at, commonPairs);
  };
}

/** Languages with an alphabet of their own. Common letters come first. */
function alphabet(letters: string): Language {
  return (text, at) => {
    const rank = letters.indexOf(text[at].toLowerCase());
    if (rank === -1) return costOfSymbol(text, at);
    const touchesLatin = isAsciiLetter(text[at - 1]) || isAsciiLetter(text[at + 1]);
    return 3.2 + 6 * rank / letters.length + costOfCase(text, at) + (touchesLatin ? 9 : 0);
  };
}

const WESTERN_LETTERS = "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿßœšž";
const WESTERN_PAIRS =
  "çã çõ ää öö üß öß éé ñí ñó ñá ðú þá þú þó óð áð íð úð æð äö öü åä æø øå éè èà";

/** The accented letters of each language that is written in Windows-1252. */
const WESTERN_ALPHABETS = [
  "éèàêçôîâûùëïœ", // French and Dutch
  "äöüßåé", // German, Swedish and Finnish
  "áéíóúñüãõçêâôà", // Spanish and Portuguese
  "àèéìòù", // Italian
  "àèéíòóúçïü", // Catalan
  "åæøé", // Danish and Norwegian
  "áéíóúýðþæöø", // Icelandic and Faroese
  "äöõüšž", // Estonian
];

/** Read as Windows-1252, Polish, Turkish and Vietnamese have letters where no language does. */
function isMisplaced(small: string, text: string, at: number): boolean {
  const before = text[at - 1]?.toLowerCase();
  if (small === "ð") return !isLetter(before);
  if (small === "þ") return isLetter(before);
  if (small === "ý") return !isLetter(text[at + 1]) && isLetter(text[at - 2]);
  if (small === "õ") return before === "ý";
  if (small === "œ") return isAmong("cæmprw", text[at + 1]?.toLowerCase());
  if (small === "æ") return isAmong("aeiouyœê", before);
  return isAmong("ìò", small) &&
    (isAmong("aeoyâãêôõý", before) || (isAmong("iu", before) && isLetter(text[at + 1])));
}

/**
 * The Western language that has most of the letters of a text. Czech or Turkish, read as
 * Windows-1252, mixes the letters of several.
 */
export function westernLanguageOf(sample: string): Language {
  const accented = [...sample.toLowerCase().replace(/\p{ASCII}/gu, "")];
  const counts = WESTERN_ALPHABETS.map((own) =>
    accented.filter((char) => own.includes(char)).length
  );
  const own = WESTERN_ALPHABETS[counts.indexOf(Math.max(...counts))];
  return (text, at) => {
    const small = text[at].toLowerCase();
    if (!WESTERN_LETTERS.includes(small)) return costOfSymbol(text, at);
    // Rules and held vowels repeat one letter.
    if (text[at] === text[at - 1] && text[at] === text[at + 1]) return 0;
    if (isAmong("àèéáíå", small) && isAlone(text, at)) return 4;
    const cost = !own.includes(small) ? 10 : isAmong("ýþðœšž", small) ? 7 : 6;
    return cost + costOfAccent(text, at, WESTERN_PAIRS) + (isMisplaced(small, text, at) ? 5 : 0);
  };
}

export const BALTIC = latin("šāėīēųžąūįčęņļķģ", "šč ėž ėš ęš ąž āš īš ēš šā šī");
export const CENTRAL_EUROPEAN = latin(
  "áíéłěęąóśżčřšžýćńöőüůăúşţźűňťďľäôîâđ",
  "ří ší ží čí čá řá žá ěř ěš ěž íš íž áš íč áč áž ář ół óż ąż ęś ść łą łę łó żą żę ąć ęć ęł ął",
);
export const TURKISH = latin("ıüşçğöâ", "ığ ğı ış şı üş şü üç çü çı öğ üğ ğü");
export const GREEK = alphabet("αοτεινρσκπμυςληάίέόήγδωύχθφώβξζψϊϋΐΰ");
export const HEBREW = alphabet("יוהלארתמבשנםדעקחפכסןגטצזךףץ");
export const ARABIC = alphabet("اليمونرتبةعدسفهكقأحجىشطصخإزضذثغئءظآؤپچگکی");
export const THAI = alphabet(
  "านรอกเ\u0e48งม\u0e49ย\u0e31ลว\u0e35ดท\u0e34สตะบปคหแไจพข\u0e37ใช\u0e38\u0e39\u0e47โ\u0e4cำ\u0e36ผถซศธณษญภฟฝฉฐฮๆฤ\u0e4a\u0e4b",
);

const CYRILLIC_LETTERS = alphabet("оеаинтсрлвкмдпуяыьізбгчйжхшюцщфэёъїєјўљњћђґџ");
const CYRILLIC_VOWELS = "аеиоуыэюяёіїє";

/** Any bytes spell Cyrillic letters, but only words take vowels and consonants in turn. */
export const CYRILLIC: Language = (text, at, decode) => {
  const cost = CYRILLIC_LETTERS(text, at, decode);
  if (!isLetter(text[at])) return cost;
  const [char, before, earlier] = [0, 1, 2].map((back) => text[at - back]?.toLowerCase());
  const isVowel = (letter?: string): boolean => isAmong(CYRILLIC_VOWELS, letter);
  const isConsonant = (letter?: string): boolean =>
    isLetter(letter) && !isVowel(letter) && !isAmong("ьъ", letter);
  if (isAmong("ьъы", char)) return cost + (isConsonant(before) ? -1 : 8);
  if (isAmong("љњћђџ", char)) return cost + 3;
  if (char === "й") return cost + (isConsonant(before) ? 8 : 0);
  if (!isLetter(before)) return cost + (isAlone(text, at) ? 2.5 : 0);
  if (isVowel(char) !== isVowel(before)) return cost - 0.7;
  return cost + (isVowel(char) ? 2 : isConsonant(earlier) ? 3 : 0.7);
};

/** UTF-8 that is cut off or damaged. Other encodings seldom make long sequences by chance. */
export const ANY_IN_UTF8: Language = (text, at) =>
  text[at] < "\u0800" ? 11 : /[\ud800-\udfff]/.test(text[at]) ? 5 : 14;

const VIETNAMESE_SYLLABLE =
  "^(?:[bdđhlmnrstvx]|c(?![eêiy])|k(?=[eêiy])|[cgkpt]h|ngh?|nh|gi?|qu|tr)?" +
  "(?:(?:[aăâeêioôơuư]|[iy]ê|o[aăe]|u[âêôy]|ươ|uyê)(?:[cmnpt]|ch|ng|nh)|" +
  "[aeêioôơuưy]|a[iouy]|â[uy]|eo|i[au]|[iy]?êu|o[aei]|oa[iy]|[ôơuư]i|u[aêơy]|uôi|uya|ư[au]|ươ[iu])$";
let vietnameseSyllable: RegExp | undefined;

/** Every Vietnamese word is one syllable of a strict form, with at most one tone. */
export const VIETNAMESE: Language = (text, at) => {
  const isInWord = (char = ""): boolean => /[\p{L}\p{M}]/u.test(char);
  if (!isInWord(text[at])) return costOfSymbol(text, at);
  let [start, end] = [at, at];
  while (at - start < 10 && isInWord(text[start - 1])) start--;
  while (end - at < 10 && isInWord(text[end])) end++;
  const word = text.slice(start, end).normalize("NFD");
  const toneless = word.replace(/[\u0300\u0301\u0303\u0309\u0323]/g, "");
  vietnameseSyllable ??= new RegExp(VIETNAMESE_SYLLABLE);
  const isSyllable = word.length - toneless.length <= 1 && !/\p{Ll}\p{M}*\p{Lu}/u.test(word) &&
    !/[^aeiouy\p{M}]\p{M}/iu.test(word) &&
    vietnameseSyllable.test(toneless.toLowerCase().normalize());
  if (!isSyllable) return 18;
  // The strict form makes the plain letters of a word likelier too.
  return end - start === 1 ? 8 : 4;
};

/**
 * Languages in a two-byte encoding. Each encoding keeps its usual characters together, from
 * `first` to `last`, and `common` has the few that make up most text.
 */
function ideographic(common: string, first: number, last: number, kanaCost: number): Language {
  let usual: string | undefined;
  return (text, at, decode) => {
    const char = text[at];
    const touching = +isAsciiLetter(text[at - 1]) + +isAsciiLetter(text[at + 1]);
    if (char >= "｡" && char <= "ﾟ") return costOfHalfWidth(text, at) + 4 * touching;
    const cost = common.includes(char)
      ? 9
      : /[ぁ-ヶー]/.test(char)
      ? kanaCost
      : /[\u3000-〕！-～・…‘-”♪☆★]/.test(char)
      ? 10
      : (usual ??= decodeRange(decode, first, last)).includes(char)
      ? 14
      : 19;
    return cost + 4 * touching;
  };
}

function decodeRange(decode: Decode, first: number, last: number): string {
  const bytes: number[] = [];
  // An encoding whose usual characters begin at A1 has none with a lower second byte.
  const lowest = (first & 0xff) === 0xa1 ? 0xa1 : 0x40;
  for (let code = first; code <= last; code++) {
    if ((code & 0xff) >= lowest) bytes.push(code >> 8, code & 0xff);
  }
  return decode(Uint8Array.from(bytes));
}

/** Half-width katakana take one byte each, so Chinese, Korean and capitals all look like them. */
function costOfHalfWidth(text: string, at: number): number {
  const [before = "", char] = [text[at - 1], text[at]];
  const isFirst = before < "｡" || before > "ﾟ";
  if (char === "ﾞ") return /[ｳｶ-ﾄﾊ-ﾎ]/.test(before) ? 1.5 : 14;
  if (char === "ﾟ") return /[ﾊ-ﾎ]/.test(before) ? 1.5 : 14;
  if (/[ｬ-ｮ]/.test(char)) return /[ｷｼﾁﾆﾋﾌﾐﾘﾃﾞﾟ]/.test(before) ? 3 : 14;
  if (/[ｧ-ｫ]/.test(char)) return /[ｳｸｼﾁﾂﾃﾄﾌﾞ]/.test(before) ? 4 : 14;
  if (/[ｯｰﾝ]/.test(char)) return isFirst || before === char ? 14 : 3.5;
  const isSingle = isFirst && !/[｡-ﾟ]/.test(text[at + 1] ?? "");
  return (isSingle ? 7 : isFirst ? 3 : 0) +
    (/[ｱｲｶｷｸｺｻｼｽﾀﾃﾄﾊﾋﾌﾍﾏﾗﾘﾙﾚﾛ]/.test(char) ? 5.5 : char < "ｱ" ? 10 : 7.5);
}

// The commonest characters of each language, with those of song lyrics and track names.
const HANZI =
  "的一是不了在人有我他你她中大上下小子到和地也就出要以生可年得自之着都好看天心想情如多那去" +
  "能而家里所起然没成日月明前方事只把再又最手知道意面定法作用行同己其美山水花夜星光雨雪春夏" +
  "秋冬海河江空白青金歌曲音琴笛鼓吹奏伴唱主旋律低高弦管吉拍合名版第二三四五十百千女男朋友永" +
  "快真相思念忘回走流等待身影眼笑哭痛苦今昨世界路深新老少很每些什候吧啊呀啦吻抱幸福孤寂寞温" +
  "柔依信感受失放住留更全分本因此但从被比向公文正部度加重外表甜蜜慢色香草木林火土城原故母亮" +
  "代望别跟找直安平打口提序尾段副";
const SIMPLIFIED_HANZI =
  "这个们来为说国时会对过发后么还开见样现经头动长当无于与爱梦风云泪让给听远边间问话语谁难离" +
  "欢乐声钢节调词编轨贝电东飞红恋觉记忆许满阳万里点将气实进学关两几却总变转儿亲乡华号萨";
const TRADITIONAL_HANZI =
  "這個們來為說國時會對過發後麼還開見樣現經頭動長當無於與愛夢風雲淚讓給聽遠邊間問話語誰難離" +
  "歡樂聲鋼節調詞編軌貝電東飛紅戀覺記憶許滿陽萬裡點將氣實進學關兩幾卻總變轉兒親鄉華號薩著沒" +
  "從溫別妳";
const KANJI =
  "日一人大年本中出時行見月分後前生間上下東今新手力長自思心愛恋夢君僕私空風花雨雪星夜光海山" +
  "川春夏秋冬歌曲音楽作詞編演奏伴主旋律右左声笛琴弦管打太鼓第章番部小子女男目言何世界明涙色" +
  "青赤白黒遠道街天気想会知来話名高低二三調版著権";
const HANGUL =
  "이다는의에을를하가고지한로서기은도사리나어아자대시수그인있정일해게요만내보니라들스면구상" +
  "부주우전제여것없마무적장소오원거세과와드미신비동성화음경문모치말연트조려러위야르개계중유" +
  "저실생방간되용학파공관선진호했었할안않너난날널네바람랑눈물밤별빛꿈맘곡노래피반타베럼멜디" +
  "악작편늘꽃길봄운울름른든잊줄참처함께때또더던데두속손싶억영워잖죠좋왜알슬픈픔행복웃떠같걸" +
  "건겠국금긴까남녀누느단달당돌루린머먼며명못분불살새애언얼예온외입잘재종차추크키터프현후히" +
  "플올클브";

export const CHINESE_IN_GBK = ideographic(HANZI + SIMPLIFIED_HANZI, 0xb0a1, 0xd7f9, 16);
export const CHINESE_IN_BIG5 = ideographic(HANZI + TRADITIONAL_HANZI, 0xa440, 0xc67e, 18);
export const JAPANESE_IN_SHIFT_JIS = ideographic(KANJI, 0x8840, 0x9872, 7);
export const JAPANESE_IN_EUC = ideographic(KANJI, 0xb0a1, 0xcfd3, 7);
export const KOREAN = ideographic(HANGUL, 0xb0a1, 0xc8fe, 18);
