"""The words that files use for times, totals and missing values, in the languages of the main markets."""

import re
import unicodedata
from typing import Literal


def folded(text: str) -> str:
    """Text without the differences that people do not mean: case, width and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


class Vocabulary:
    """Words to look for in a label. Scripts that use no spaces match anywhere; others, as whole words."""

    def __init__(self, spaced: str, unspaced: str = "") -> None:
        whole = rf"(?<![^\W\d_])(?:{'|'.join(spaced.split())})(?![^\W\d_])"
        self._pattern = re.compile("|".join([whole, *unspaced.split()]))

    def within(self, label: str) -> bool:
        return any(self._pattern.search(folded(text)) for text in (label, _CAMEL.sub(" ", label)))

    def is_all_of(self, label: str) -> bool:
        return self._pattern.fullmatch(folded(label)) is not None


_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")

YEAR = Vocabulary("year yr yyyy jahr année annee año ano anno jaar rok год", "年份 年 년")
MONTH = Vocabulary("month mo mm monat mois mes mês mese maand месяц", "月份 月 월")
DAY = Vocabulary("day dd tag jour día dia giorno dag день", "日 일")
NO_PART_OF_A_DATE = Vocabulary("week type of.year ahead semaine semana", "星期 周 曜 类型 요일")
DATE = Vocabulary(
    r"\w*date \w*datum datetime timestamp day ymd tag jour fecha data dato tarih дата",
    "日期 日付 年月日 日時 受渡日 날짜 일자 일시",
)
TIME = Vocabulary(
    "time datetime timestamp stamp epoch ts utc mtu hhmm zeit uhrzeit zeitstempel tijd tid время",
    "时间 時間 时刻 時刻 时点 시간 시각",
)
HOUR = Vocabulary(
    r"hours? hr he hb h hour(?:ending|beginning) stunde heures? hora ora uur godzina hodina saat час",
    "小时 小時 ^时$ ^時$ ^시$",
)
MINUTE = Vocabulary("minutes? min minuto minuten", "分钟 ^分$ ^분$")
SLOT = Vocabulary(
    r"slot \w*period periode période periodo período interval intervall intervalo block sp isp ptu tp "
    "quarter viertelstunde qh cuarto quarto quart kwartier",
    "时段 時段 时刻 時刻 时点 点位 コマ 시간 기간",
)
START = Vocabulary(
    r"start\w* \w*beginning begin beginn hb from von anfang début debut inicio início desde inizio van fra",
    "开始 起始 開始 시작",
)
END = Vocabulary(
    r"end end(?:time|date) \w*ending he to until bis ende fin fim hasta fine tot til",
    "结束 截止 結束 終了 종료",
)
MORNING = Vocabulary(r"am a\.m\. morning vormittag matin mañana", "上午 午前 오전")
AFTERNOON = Vocabulary(r"pm p\.m\. afternoon nachmittag après-midi tarde", "下午 午後 오후")
# A column with one of these tells when a row was written, and not when its energy flows.
CLERICAL = Vocabulary(
    r"publi\w+ creat\w+ updat\w+ modif\w+ \w*changed issued? export\w* run version erstellt",
    "发布 更新 创建 作成",
)
# In a title, these stand before the day on which a report was made, and before the day that it is about.
ISSUE = Vocabulary(
    r"publi\w+ creat\w+ updat\w+ modified issued? generated printed exported downloaded retrieved prepared "
    r"emisi[oó]n emissão emissione [ée]mis [ée]mission [ée]dité erstell\w+ veröffentl\w+ gedruckt exportiert",
    r"(?:发布|更新|创建|生成|打印|导出|下载|制表|填报|查询|披露|作成|発行|公表|出力)"
    r"\s*(?:[日时時于:]|$) 발행 작성",
)
# Chinese and Japanese may also put that verb after its date and time, at the end of a clause.
ISSUE_AFTER = re.compile(
    r"日?[\d :时時分]*(发布|更新|生成|打印|导出|制表|披露|作成|発行|公表)\s*(?:[)\]】|,;。]|$)"
)
DELIVERY = Vocabulary(
    r"deliver\w+ operating flow liefer\w+ livraison entrega consegna levering\w*",
    "运行日 交割日 执行日 标的日 用电日 数据日 受渡日 対象日 実需給日",
)
# What numbered columns count when they are not the slots of a day.
THING = Vocabulary(
    r"meters? mt customer client consumer user house\w* home building site plant unit gen\w* turbine zone "
    "area region node bus feeder line station scenario sensor series zähler kunde anlage compteur",
    "用户 客户 户名 户号 企业 计量点 电表 机组 节点 线路 区域 场景 台区 需要家 号機 地点",
)
TOTAL = Vocabulary(
    "totals? subtotal totale totaal sum summe suma somme gesamt average avg mean median mittel mittelwert "
    "durchschnitt moyenne media média promedio min max minimum maximum peak base baseload count итого",
    "合计 总计 小计 累计 总和 平均 均值 最大 最小 最高 最低 合計 総計 小計 합계 평균",
)
SUM = Vocabulary("totals? subtotal totale totaal sum summe gesamt", "合计 总计 小计 合計 総計 小計 합계")
SUMMARY = Vocabulary(
    r"summary summaries statisti\w+ zusammenfassung résumé synthèse resumen resumo riepilogo",
    "汇总 统计 小结 集計 요약",
)
ROW_NUMBER = Vocabulary(
    r"s\.?\s?no\.? s[lr]\.?\s?no\.? lfd\.?\s?nr\.? unnamed:\s0", "序号 序號 行号 項番 連番 순번"
)
# These may also name a country or a quantity, so the values must bear them out.
COUNTER = Vocabulary(r"no\.? nr\.? n[o°] \# id index row line seq num number", "编号 番号")
IDENTIFIER = Vocabulary(
    r"^(?:nmi|mpan|mprn|cups|ean|pod|pdl|ptid|malo)$ \w+nummer$ serial\s?(?:no|number)?\.?$ "
    r"(?:meter|customer|account|client|consumer|user|site|asset|device|p?node|bus|zähler|kunden?)"
    r"[\s_-]?(?:id|no|nr|num|number|code|\#)\.?$",
    r"(?:户号|戶號|表号|编号|編號|编码|代码|资产号|局号|条码|表地址|点号|番号|コード|번호)$",
)
MULTIPLIER = Vocabulary(
    r"multiplier mult multiplicador multiplicateur wandlerfaktor [cpv]t[\s_/-]?ratio "
    r"meter\s(?:constant|factor) "
    r"^(?:factor|faktor|ct|pt|mf)$",
    "倍率 变比 變比 乗率 배율",
)
WHOLE_MULTIPLIER = Vocabulary("total overall combined", "综合 綜合 总 総合")
TRANSFORMER = Vocabulary("ct pt vt", "变比 變比 互感")
OPENING = Vocabulary(r"opening previous start\w* anfang\w*", "起 期初 上期 上次 前回")
CLOSING = Vocabulary(r"closing present end end(?:stand|ing)", "止 期末 本期 本次 今回")

_MISSING_MARKS = (
    r"- -- --- ---- – — ― ー . .. ... / \ ? * ** *** x na n/a n.a. n.a n/e n/d nd n.d. n.v. k.a. nan "
    r"null none nil missing \n <na> #n/a #na #nv 无 空 缺 缺失 暂无 欠測 欠損"
)
MISSING = frozenset({"", "no data", "not available", "n. a.", "k. a.", *_MISSING_MARKS.split()})

_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
# Each name, and each abbreviation of three letters or more. "jui" alone could be June or July.
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag "
    "samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves "
    "viernes sábado domingo"
)
# What may stand in a date and says nothing more about it.
DATE_FILLER = re.compile(
    "|".join(name[:length] for name in _WEEKDAYS.split() for length in range(2, len(name) + 1))
    + "|t|st|nd|rd|er|of|de|del|at|um|kl|[年月日号년월일火水木金土曜星期周一二三四五六天화수목금토요]+"
)

_WATTS = r"(?<![a-z])([kmg])w"
_CURRENCIES = (
    "eur euros? usd gbp cny rmb jpy yen aud nzd cad sgd chf dkk nok sek pln czk huf ron bgn try tl inr rs "
    "krw won brl mxn zar php rub uah dollars? ct cents? pence kr øre öre zł kč руб"
)
MONEY = Vocabulary(
    rf"{_CURRENCIES} \w*prices? \w*preis\w* prix precio preço prezzo \w*pris prijs cena tariff? lmp lbmp",
    "[$€£¥¢₹₩] (?<![a-z])[cp]/kwh 元 円 원 价 価 가격",
)
_PRICE_CODE = Vocabulary("ucp mcp smp rrp spp pun", "プライス")
_RATE = Vocabulary("rate cost")
_ENERGY = Vocabulary("energy energie energía", "电量 電量 電力量")
_POWER = Vocabulary("power leistung puissance potencia", "功率 出力")
REGISTER = Vocabulary(
    r"registers? readings? cumul\w+ accumulated acumulad[oa] index \w*zählerst\w+ meterstand lectura lettura",
    "示值 示数 示度 表底 底度 底数 表码 读数 止码 累计 累積 積算 指示数 지침",
)
PER_UNIT = re.compile(
    r"(?:(?:/|每|(?<![a-z])(?:pro|par|por)|per)[ _(]*"
    rf"|(?:[$€£]|(?<![a-z])(?:{'|'.join(_CURRENCIES.split())}))[ _])"
    r"(?:([kmg])w|([千兆])瓦)"
)
ENERGY_UNIT = re.compile(rf"{_WATTS}[ ·.*-]?h(?:rs?)?(?![a-z]| ?/ ?h(?![a-z]))|([千兆])瓦[时時]")
POWER_UNIT = re.compile(rf"{_WATTS}(?:h ?/ ?h)?(?![a-z])|([千兆])瓦")
# A label that is nothing but a unit, such as a header's second row has.
UNIT = re.compile(
    r"[(\[〔].*[)\]〕]|(?:in )?(?:\S{0,8} ?/ ?)?万?[kmg]?(?:wh?|var|va)|%|°c|[€$£¥元円]|eur|usd"
)
LETTERS = re.compile(r"[^\W\d]")
RANGE_OF_SLOTS = re.compile(r"[(（\[].*\d")  # as in "Period (1-96)"


def speaks_of_totals(label: str) -> bool:
    return TOTAL.within(label[:100]) or SUMMARY.within(label[:100])


def is_price(name: str) -> bool:
    """Whether a column's name speaks of money."""
    return MONEY.within(name) or _PRICE_CODE.within(name)


def quantity_of(name: str) -> Literal["energy", "power", "price"] | None:
    """What a column's name suggests that it measures: by its unit, or else by its words."""
    label = folded(name)
    if is_price(name) or (PER_UNIT.search(label) and _RATE.within(name)):
        return "price"
    if ENERGY_UNIT.search(label):
        return "energy"
    if POWER_UNIT.search(label):
        return "power"
    return "energy" if _ENERGY.within(name) else "power" if _POWER.within(name) else None
