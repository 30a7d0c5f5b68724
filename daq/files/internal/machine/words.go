package machine

import (
	"regexp"
	"strings"
)

// words makes a pattern for names that grid.Fold has reduced. An entry matches
// inside a name; with "=" before it, only as a whole word; with "^", only as the
// whole name. "_" stands for a space, which may be missing.
func words(list string) *regexp.Regexp {
	var parts []string
	for word := range strings.FieldsSeq(list) {
		word = strings.ReplaceAll(word, "_", " ?")
		switch word[0] {
		case '=':
			word = `(?:^|[ \d])` + word[1:] + `(?:$|[ \d])`
		case '^':
			word += "$"
		}
		parts = append(parts, word)
	}
	return regexp.MustCompile(strings.Join(parts, "|"))
}

// The names of columns.
var (
	forceWords = words(`force load ^f ^fz ^fx thrust tension_force kraft =last belastung =charge effort fuerza carga forza carico forca kracht
		siła obciazenie =sila zatizeni kuvvet =yuk =ero сила нагрузка усилие зусилля навантаження 力 荷重 载荷 負荷 负荷 載荷 하중 힘 시험력`)
	weightWords = words(`weight mass gewicht poids peso вес масса 重量 무게 reading value`)
	// Of several forces, these are the one along the pull.
	mainWords = words(`axial standard friction reib tensile 摩擦`)
	// These name what was asked for or worked out, not what was measured at an instant.
	asideWords = words(`peak max =min mean average =avg =at break rupture bruch yield limit command setpoint set_point target demand error =raw
		=rate speed preload normal lateral transverse =soll sollwert consigne commande consigna =pico =picco spitze макс разрыв 最大 峰值 ピーク 破断 최대`)
	timeWords = words(`time ^t elapsed duration millis micros second clock zeit dauer temps duree heure tiempo tempo =hora =ora tijd =tid czas =cas zaman =sure =ido
		время 時間 时间 時刻 时刻 시간`)
	// Zwick's "standard travel" is the one that its gauge length belongs to.
	standardTravel = words(`standard_travel standard_weg course_standard standard_extension`)
	travelWords    = words(`displacement =disp extension elongation stroke crosshead position =pos travel distance deflection actuator traverse weg verformung
		verlangerung durchbiegung deplacement course allongement fleche desplazamiento alargamiento recorrido carrera posicion spostamento corsa allungamento
		deslocamento alongamento posicao verplaatsing przemieszczenie wydłuzenie =draha uzama forlangning перемещение переміщення удлинение =ход положение 変位 ストローク 伸び 位移 行程 伸长 變位 변위 스트로크`)
	strainWords = words(`strain extensomet =ext lvdt gauge gage dehnung deform odkształcenie деформация ひずみ 歪 伸び計 应变 應變 变形 變形 引伸计 변형`)
	// These name a gauge on the specimen, as Bluehill's "Strain 1" does in each of its languages.
	extensometerWords = words(`extensomet estensimet =ext =exten lvdt (strain|dehnung|deforma\pL+|odkształcenie|деформация|ひずみ|应变)_\d 伸び計 引伸计`)
	notTravel         = words(`width thickness diameter =size breite dicke largeur epaisseur ширина толщина 幅 厚`)
	pressureWords     = words(`pressure ^p druck pression presion pressao давление 圧力 压力 壓力 압력`)
	stressWords       = words(`stress sigma spannung contrainte esfuerzo tension tensao sforzo напряжение 応力 应力 應力 응력`)
	// These stresses are not the force over the first cross-section.
	otherStress = words(`=true =wahre =vraie =real =vera истинн 真 flex bend bieg изгиб 曲げ 弯曲 shear schub scher cisaill`)
	// These set a force aside only where the table has a plainer one.
	directionWords = words(`normal lateral transverse`)
	// These are set aside in a table of results, and are readings in a table with a time.
	filterWords    = words(`mean average =avg =raw`)
	barometerWords = words(`baro atmosph ambient_press ^p_?atm ^p_?amb luftdruck umgebungsdruck атмосферн 大気圧 気圧 大气压 대기압`)
	// A temperature, and one that is not that of the gas in a specimen.
	temperatureWords = words(`=temp temperat температур 温度 溫度 온도`)
	ambientWords     = words(`ambient =amb room =lab outside outer external board =cpu =cjc umgebung raum aussen ambiant окружающ 室温 環境 环境 주변`)
	// In a test that slides: the force along the slide and across it, their ratio, and movement across it.
	frictionWords    = words(`frict frott fricc attrito atrito reib tangen lateral shear traction =drag =pull =f_?[xyftr] =[xy] трени 摩擦 마찰`)
	normalWords      = words(`normal vertical =f_?[zn] =z =down applied_load contact_(force|load) anpress нормальн 垂直 法向 수직`)
	loadWords        = words(`^load ^last ^charge ^carga ^carico ^нагрузка ^荷重 ^载荷 ^하중`)
	coefficientWords = words(`coef koef =cof ^mu ^μ reib(ungs)?_(wert|zahl) коэф 係数 系数 계수`)
	depthWords       = words(`=z =z_?(axis|pos\pL*) depth wear penetra height vertical normal =gap tiefe verschlei profond usure глубин износ 深 摩耗 磨损`)
	// A column that counts the parts of a test, or the tests.
	stepWords = words(`^(test_)?(step|segment|stage|sequence|test|run|trial|repeat|sample|specimen|schritt|stufe|versuch|probe|etape|essai|paso|ensayo|шаг|ステップ|步骤)_(no|nr|number|num|id|index)?`)
	// The name of a test's end, and what it says of one that broke.
	endingWords = words(`(end|stop|termination).*(reason|cause) ^end_of_test ^test_end ^ended_by ^result ^status ^failure_(mode|type) prufungs_ende`)
	brokeWords  = words(`^(specimen_|sample_|proben)?(break|broke|broken|fractured?|ruptured?|bruch)(_detected)?`)
	// These make the name of a fracture that of a setting.
	settingWords = words(`sensitiv detect detekt erkenn threshold schwelle criteri =drop limit =min minimum =stop expected nominal rated specified required 検出 感度 判断`)
	// These say no more than that a dimension is the specimen's own.
	ownWords      = words(`specimen sample proben? eprouvette initial original =[abhl][0o]`)
	specimenWords = words(`^specimen ^specimen_(id|name|label|designation) ^sample_(id|name) ^proben_(bezeichnung|kennung|name) ^eprouvette ^probeta ^provino
		^образец ^метка_образца ^試験片名 ^试样编号 ^시편명`)
)

// The names of what a file says about its specimen, best first.
var factWords = []struct {
	key   string
	names *regexp.Regexp
}{
	{fracture, words(`(after|at)_(fracture|break|rupture) (fracture|break|breaking|rupture)_(load|force|strength|stress|strain|elongation|extension) reduction_(of|in)_area
		bruch_(dehnung|kraft|last|spannung|einschnurung) bei_bruch (a_la|apres)_rupture (de|en|a_la)_rotura a_rottura (na|de)_ruptura при_разрыве после_разрыва 破断 断后 断裂 파단`)},
	{"", words(`final after fracture =end band pulse notch calibrat kalibr print export modified =due grip_width jaw_width`)},
	{"width", words(`width ^b0 ^b ^bo ^w breite =bredde? largeur ancho anchura larghezza largura breedte szerokosc sirka genisli[kg] ширина 幅 宽 寬 폭 너비`)},
	{"thickness", words(`thickness ^a0 ^ao ^h0 dicke epaisseur espesor grosor spessore espessura dikte grubosc tloustka kalınlık толщина 厚 두께`)},
	{"gauge_length", words(`gauge_len gage_len ^adjgage =l0 ^lo mess_lange longueur_initiale longueur_de_jauge longueur_de_reference longitud_inicial
		longitud_calibrada longitud_de_referencia lunghezza_iniziale tratto_utile comprimento_inicial comprimento_util długosc_pomiarowa ilk_boy расчетная_длина начальная_длина ^база
		標点 标距 標距 표점`)},
	{"gauge_length", words(`grip_separation grip_to_grip grip_distance jaw_separation einspann_lange entre_mors entre_mordazas つかみ具間 チャック間 夹距`)},
	{"gauge_length", words(`^length ^specimen_length ^lange ^proben_lange ^longueur ^longitud ^lunghezza ^comprimento ^długosc ^длина ^長さ ^长度 ^길이`)},
	{NormalLoad, words(`^normal_(load|force) ^applied_load ^sled_(weight|mass) ^normal_kraft ^schlitten_gewicht ^(force|charge)_normale ^垂直荷重 ^法向力`)},
	{"section", words(`^area cross_section ^section ^s0 ^so querschnitt ^aire ^seccion ^sezione площадь 断面積 截面积 단면적`)},
	{"peak", words(`^fmax ^f_max ^peak ^peak_force ^peak_load ^max_force ^max_load ^maximum_force ^maximum_load ^hochst_kraft ^maximal_kraft
		^force_maximale ^fuerza_maxima ^carga_maxima ^максимум_нагрузка ^最大力 ^最大荷重 ^最大点_試験力 ^최대_하중`)},
	{"rate", words(`sampl.*rate sampl.*freq data_rate acquisition_rate logging_rate recording_rate ^rate ^fs ^frequency ^freq abtast messrate echantillonnage muestreo
		campionamento amostragem частота サンプリング 采样 샘플링 interval ^dt ^delta_t ^delta_x sampl.*period sampl.*time`)},
	{"rate", words(`^speed`)},
	{"unit", words(`^units? ^(force|load|travel|distance|displacement|time)_units? ^einheit ^unite ^unidad ^unita ^unidade ^единиц.* ^単位 ^单位 ^단위`)},
	{"date", words(`=date datum =fecha ^data ^data_e_ora start_time ^started ^timestamp =дата 日付 日時 試験日 日期 날짜 일시`)},
	{"clock", words(`^time ^uhrzeit ^zeit ^heure ^hora ^ora ^время ^時刻 ^时间`)},
	{"name", specimenWords},
}
