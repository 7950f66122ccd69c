// What the names of a column and of its file say that it holds, in English and Chinese.

/** Latin words match whole, and Chinese ones anywhere. */
const vocabulary = (latin, chinese) =>
  new RegExp(
    [
      `(?<![a-z])(?:${latin.replaceAll(" ", "|").replaceAll("_", " ?")})(?![a-z])`,
      ...chinese.split(" "),
    ].join("|"),
    "g",
  );

const WORDS = {
  price: vocabulary("prices? tariff lmp lbmp mcp smp ucp rrp spp", "价"),
  money: vocabulary("amount bill charges? costs? statement payable", "电费 费用 金额 账单"),
  load: vocabulary("loads? demand consumption usage pdl", "负荷 用电"),
  renewable: vocabulary("wind solar pv wpo? pvo renewables?", "风电 风力 风光 光伏 太阳能 新能源"),
  other: vocabulary(
    "temp temperature humidity voltage reactive kvarh? export(?:ed)? ratio multiplier reserve outage",
    "温度 气温 湿度 电压 电流 无功 反向 上网 倍率 因数 序号 ^(?:hour|period|时段)$ 联络线 备用 检修 %",
  ),
  dayAhead: vocabulary("day_ahead da dam", "日前"),
  realTime: vocabulary("real_time rt rtm di intra_day imbalance balancing", "实时 日内"),
  forecast: vocabulary("forecasts? forecasted predicted prediction expected fcst", "预测 预计 边界"),
  actual: vocabulary("actuals? measured metered", "实际 实测"),
  cleared: vocabulary("cleared clearing awarded", "出清 中标"),
  declared: vocabulary("declared declarations? nominat[a-z]+ bids?", "申报"),
  contract: vocabulary("contracts? contracted", "合约 合同 中长期"),
  meter: vocabulary(
    "meters? metered metering customers? clients? sites?",
    "用户 客户 计量 电表 抄表 用电量 公司 厂$ 有功电量",
  ),
  system: vocabulary("system grid provincial national pdl", "系统 统调 全网 全省 省调 直调"),
  total: vocabulary("totals? sum subtotal average mean", "合计 总计 小计 汇总 总和 平均 ^总"),
  unified: vocabulary("unified uniform", "统一"),
};
// What a column's own name says of one of these outranks what its file's says.
const TOPICS = [
  ["price", "money", "load", "renewable", "other"],
  ["dayAhead", "realTime"],
  ["forecast", "actual"],
  ["declared", "contract"],
  ["system", "meter"],
];

const WATTS = String.raw`(万)? ?(?:(?<![a-z])([kmg])w ?(h)?(?![a-z])|([千兆])瓦(时)?|(?<![a-z温湿])(度)(?=[) ]|$))`;
const PER = new RegExp(`(?:/|每|per) ?${WATTS}`);
const UNIT = new RegExp(WATTS);
const SIZES = { k: 0.001, 千: 0.001, m: 1, 兆: 1, g: 1000 };
const CURRENCIES = {
  EUR: /eur|€/,
  GBP: /gbp|£/,
  JPY: /jpy|円|日元/,
  AUD: /aud/,
  USD: /usd|\$|美元/,
  INR: /inr|₹/,
  CNY: /cny|rmb|yuan|元|[¥分厘] ?\//,
};

export const folded = (name) =>
  name
    .normalize("NFKC")
    .replace(/([a-z]{2})([A-Z][a-z])/g, "$1 $2")
    .toLowerCase()
    .replace(/[_\-·.]+/g, " ");

export const tagsIn = (name) =>
  new Set(Object.keys(WORDS).filter((tag) => folded(name).search(WORDS[tag]) >= 0));

/** {as, scale} from a unit in the name, where `scale` leads to MW, MWh or a price for a MWh. */
export function unitIn(name) {
  const text = folded(name);
  const [whole, myriad, prefix, hour, chinese, shi, du] = PER.exec(text) ?? UNIT.exec(text) ?? [];
  // 度 is a kWh only where it stands alone, and not in 年度 or 调度.
  if (!whole || (du && !/[(/每万 ]度/.test(text))) return undefined;
  const size = SIZES[prefix ?? chinese ?? "k"] * (myriad ? 10_000 : 1);
  if (!PER.test(text)) return { as: hour || shi || du ? "energy" : "power", scale: size };
  // "Load / MW" is no price.
  if (!currencyIn(name) && !tagsIn(name).has("price"))
    return { as: hour || shi ? "energy" : "power", scale: size };
  const coin = /(分|cents?|ct|¢|\bp) ?\//.test(text) ? 100 : /厘 ?\//.test(text) ? 1000 : 1;
  return { as: "price", scale: Math.round(1e6 / size / coin) / 1e6 };
}

/** "energy" or "power", where the words tell which but not in what unit. */
export function quantityIn(name) {
  const text = folded(name);
  return /电量|\b(energy|volume)\b/.test(text)
    ? "energy"
    : /功率|出力|\bpower\b/.test(text)
      ? "power"
      : undefined;
}

export const currencyIn = (name) =>
  Object.keys(CURRENCIES).find((code) =>
    CURRENCIES[code].test(folded(name).match(/[(/[].*|\S+ ?(\/|per).*/)?.[0] ?? ""),
  );

/** The tags of a column. Its file's name fills in what its own leaves open, unless that names two opposites. */
export function meaningOf(column, file) {
  // A file is called an export for how it was made, and not for energy that was fed in.
  const [tags, ofFile, unit] = [tagsIn(column), tagsIn(file.replace(/export(ed)?/gi, "")), unitIn(column)];
  if (unit?.as === "price") tags.add("price");
  else if (unit || quantityIn(column))
    ["price", "money"].forEach((tag) => [tags, ofFile].forEach((set) => set.delete(tag)));
  if (tags.has("price")) ["money", "load", "other"].forEach((tag) => tags.delete(tag));
  for (const topic of TOPICS) {
    const said = topic.filter((tag) => ofFile.has(tag));
    if (said.length === 1 && !topic.some((tag) => tags.has(tag))) tags.add(said[0]);
  }
  if (ofFile.has("cleared")) tags.add("cleared");
  return tags;
}

/** A price's name without its market and its unit, which leaves the place that it is for. */
export const placeOf = (name) =>
  folded(name)
    .replace(WORDS.dayAhead, "")
    .replace(WORDS.realTime, "")
    .replace(/\([^(]*\/[^)]*\)|[^\p{L}\p{N}]/gu, "");
