package label

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// vocabulary lists the words of each role in English, German, French, Spanish,
// Portuguese, Italian, Dutch, the Nordic languages, Polish, Czech, Turkish,
// Russian, Chinese, Japanese and Korean.
var vocabulary = map[Role]string{
	filler: `the of at in per de del do da du di des la le en px official daily trade traded trading sale
		total net log simple local utc gmt unadjusted unadj non not raw period business as share shares
		价 價 格 交易`,
	Level: `value values level index rate nav obs observation wert valeur valor valore waarde wartość
		cota 净值 单位净值 基準価額`,
	Quote: `bid ask offer geld brief`,
	Price: `price prices prc mid midpoint kurs preis cours prix precio preço cotação cotización prezzo
		koers prijs pris cena kurz fiyat цена курс 价格 價格 価格 株価 가격`,
	Last: `last ltp lastprice zuletzt letzter dernier último última ultimo laatste senaste seneste siste
		ostatnio şimdi посл последняя 現在値 현재가 最新`,
	Close: `close closing closeprice prccd settle settlement schluss schlusskurs schlußkurs schlusspreis clôture fermeture
		cierre fechamento fecho chiusura slot slotkoers stängning stängningskurs slutkurs sluttkurs lukkekurs
		zamknięcie zamknięcia závěr kapanış закрытие закрытия 收盘 收盤 收市 終値 종가`,
	Adjusted: `adj adjusted adjclose adjustedclose closeadj bereinigt bereinigter angepasst ajusté ajustée ajustado
		ajustada ajust aggiustata rettificata rettificato aangepast justerad skorygowane düzeltilmiş
		скорр скорректированная 复权 前复权 后复权 調整後 調整後終値 수정`,
	Range: `open opening high highest low lowest max min maximum minimum prcod prchd prcld
		eröffnung eröffnungskurs erster hoch tief tageshoch tagestief höchstkurs tiefstkurs
		ouverture ouv haut bas apertura máximo mínimo abertura máxima mínima massimo minimo
		hoog laag öppning högsta lägsta otwarcie najwyższy najniższy açılış yüksek düşük
		откр открытие макс мин максимум минимум
		开盘 開盤 最高 最低 始値 高値 安値 시가 고가 저가`,
	Return: `return returns ret rets logret logreturn change chg pct percent var variation variación variação variazione
		rendite veränderung rendement rendimiento retorno rentabilidad rendimento zmiana fark изм доходность
		涨跌幅 收益率 騰落率 前日比 変化率 등락률 수익률 변동`,
	Name: `name id code asset security instrument series stock company fund pair currency market variable
		permno secid isin cusip sedol wkn nom nombre nome código ativo activo nazwa 名称 銘柄 종목명`,
	Symbol: `symbol symbols sym ticker tickers tic ric symbole símbolo тикер 代码 股票代码 代碼 コード 銘柄コード 종목코드`,
	Other: `vol size amount number num no nr row assets dividend split coefficient factor gains cap interest
		spread vwap wap average avg ma sma ema lag diff prev previous prevclose preclose pre vortag anterior
		side type flag status 换手率 涨跌额 振幅 前收盘 昨收`,
	Volume: `volume volumes tickvol volumen wolumen obrót umsatz stück stücke volym hacim hac объём оборот
		turnover quantity qty count trades tradecount outstanding supply marketcap oi openint dividends splits
		shrout cshtrd unnamed ignore 成交量 成交额 成交額 交易量 出来高 売買高 거래량 거래대금`,
	Year:  `year yr jahr année año ano anno jaar rok год`,
	Month: `month monat mois mes mese maand miesiąc месяц`,
	Day:   `day tag jour día dia giorno dag dzień день`,
	Time: `date dates time times datetime timestamp ts dt unix unixtime epoch tradedate datadate caldt dtyyyymmdd yyyymmdd hour
		datum zeit uhrzeit zeitstempel heure fecha hora data ora tijd dato tid czas tarih saat дата время
		日期 时间 時間 日付 日時 時刻 年月日 날짜 일자 시간`,
}

var unadjustedWords = map[string]bool{"non": true, "not": true}

// roles holds the vocabulary by folded word.
var roles = func() map[string]Role {
	byWord := map[string]Role{}
	for role, list := range vocabulary {
		for word := range strings.FieldsSeq(list) {
			byWord[fold(word)] = role
		}
	}
	return byWord
}()

// unspacedWords are looked for inside longer words, the longest first.
var unspacedWords = slices.SortedFunc(func(yield func(string) bool) {
	for word := range maps.Keys(roles) {
		if strings.ContainsFunc(word, isUnspaced) && !yield(word) {
			return
		}
	}
}, func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) })
