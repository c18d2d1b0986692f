package cell

import "strings"

// months maps names and abbreviations to 1–12, in English, German, French,
// Spanish, Portuguese, Italian, Dutch, the Nordic languages, Polish, Turkish
// and Russian.
var months = func() map[string]int {
	byName := map[string]int{}
	for i, names := range []string{
		"jan january januar jän jänner janv janvier ene enero janeiro gen gennaio januari sty styczeń stycznia oca ocak янв январь января",
		"feb february februar fév févr février fev fevr fevrier febrero fevereiro febbraio februari lut luty lutego şub şubat фев февр февраль февраля",
		"mar march mär märz mrz mars marzo março mrt maart marts marzec marca mart мар март марта",
		"apr april avr avril abr abril aprile kwi kwiecień kwietnia nis nisan апр апрель апреля",
		"may mai mayo maio mag maggio mei maj maja mayıs май мая",
		"jun june juni juin junio junho giu giugno cze czerwiec czerwca haz haziran июн июнь июня",
		"jul july juli juil juillet julio julho lug luglio lip lipiec lipca tem temmuz июл июль июля",
		"aug august aoû août aout ago agosto augustus augusti sie sierpień sierpnia ağu ağustos авг август августа",
		"sep sept september septembre septiembre set setembro settembre wrz wrzesień września eyl eylül сен сент сентябрь сентября",
		"oct october okt oktober octobre octubre out outubro ott ottobre paź październik października eki ekim окт октябрь октября",
		"nov november novembre noviembre novembro lis listopad listopada kas kasım ноя нояб ноябрь ноября",
		"dec december dez dezember déc décembre decembre dic diciembre dezembro dicembre des desember gru grudzień grudnia ara aralık дек декабрь декабря", //nolint:misspell // French without its accent.
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = i + 1
		}
	}
	return byName
}()

// ignoredWords may appear in dates and carry no information: weekdays, ordinals and prepositions.
var ignoredWords = wordSet(`mon tue tues wed thu thur thurs fri sat sun
	monday tuesday wednesday thursday friday saturday sunday
	mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag
	lun mer jeu ven sam dim lundi mardi mercredi jeudi vendredi samedi dimanche
	mié jue vie sáb dom lunes martes miércoles jueves viernes sábado domingo
	st nd rd th er of at de del uhr m г 年 月 日 년 월 일`)

// meridiems gives the hour at which each half of the day begins.
var meridiems = map[string]int{"am": 0, "a": 0, "오전": 0, "上午": 0, "pm": 12, "p": 12, "오후": 12, "下午": 12}

// zones gives the hours east of UTC of the abbreviations that markets use in one sense only.
var zones = map[string]int{
	"UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2,
	"EET": 2, "EEST": 3, "MSK": 3, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11,
	"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
}
