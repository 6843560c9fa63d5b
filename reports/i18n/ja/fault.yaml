# The GNSS fault model.

"GNSS fault model: Mw {mw}": "GNSS断層モデル: Mw {mw}"
"GNSS: no offset detected": "GNSS: 地殻変動は検出されず"
"GNSS: offsets are unknown": "GNSS: 地殻変動の有無は不明"
"Given as M{at.magnitude:.1f} at latitude {at.latitude:.2f}°, longitude {at.longitude:.2f}°, {at.depth_km:.0f} km deep.": "入力した震源は緯度{at.latitude:.2f}°、経度{at.longitude:.2f}°、深さ{at.depth_km:.0f} km、M{at.magnitude:.1f}。"
"Stations with sound positions before and after the earthquake: {count}. At least {fewest} are needed to say whether the ground moved.": "地震の前後に正常な測位解がある観測点は{count}点です。変動の有無の判定には{fewest}点以上が必要です。"
"Mw {model.mw:.2f} ± {error:.2f}: {slip} m of slip on a fault of {model.length_km:.0f} by {model.width_km:.0f} km, with strike {model.strike:.0f}°, dip {model.dip:.0f}° and rake {model.rake:.0f}°.": "Mw {model.mw:.2f} ± {error:.2f}。長さ{model.length_km:.0f} km、幅{model.width_km:.0f} kmの断層が{slip} mすべりました（走向{model.strike:.0f}°、傾斜{model.dip:.0f}°、すべり角{model.rake:.0f}°）。"
"This is model {number}, with a residual reduction of {fit} over {count} stations. Compare the others before you rely on its plane.": "モデル{number}の値で、{count}点での残差減少率は{fit}です。断層面は他のモデルと比べて判断してください。"
"The fit pressed on the bounds for M{given}, so the search was widened to take in M{low} to M{high}.": "解がM{given}の探索範囲の端に達したため、範囲をM{low}からM{high}まで広げました。"
"Offsets were measured from {early} s after the origin, but a fault of this size needs {due} s. The true Mw may be larger.": "変位は発震の{early}秒後から求めましたが、この規模の断層では{due}秒待つ必要があります。実際のMwはこれより大きい可能性があります。"
"Models 2 and 3 are missing: no usual mechanism is listed near here.": "付近の典型的なメカニズムが表にないため、モデル2と3はありません。"
"Models 4 and 5 need the earthquake's own mechanism.": "モデル4と5には、この地震のメカニズム解が必要です。"
"No offset detected at {count} stations, the nearest {km} km from the epicentre. A fault that moves them by less than a few centimetres cannot be seen.": "{count}点（最寄りは震央から{km} km）で地殻変動は検出されませんでした。変位が数cm未満の断層は検出できません。"
"Beyond their noise, but too few, too far or not in the pattern of a fault: {stations}.": "誤差を超える変位があるものの、点数が少ない、遠い、または断層運動の分布でない観測点: {stations}。"

global search: 大域探索
usual mechanism, plane 1: 典型メカニズム 節面1
usual mechanism, plane 2: 典型メカニズム 節面2
own mechanism, plane 1: メカニズム解 節面1
own mechanism, plane 2: メカニズム解 節面2
Centre, °N: 中心の緯度 (°)
Centre, °E: 中心の経度 (°)
Centre, km deep: 中心の深さ (km)
Top, km deep: 上端の深さ (km)
Length, km: 長さ (km)
Width, km: 幅 (km)
Strike, °: 走向 (°)
Dip, °: 傾斜 (°)
Rake, °: すべり角 (°)
Slip, m: すべり量 (m)
Residual reduction: 残差減少率

too few positions before the earthquake, or no offset given: 地震前の測位解が不足、または変位の値がない
"its place is not known: add it to the station table": 位置が不明（観測点表に追加してください）
"too few positions after the earthquake: the last is at {at} s": "地震後の測位解が不足（最後は{at}秒）"
"frozen: it repeats one position from {at} s": "{at}秒から同じ座標値のまま"
"unsteady before the earthquake, with a scatter of {size} m": "地震前から不安定（ばらつき{size} m）"
"it had moved {size} m by {at} s, before any wave could arrive": "地震波の到達前（{at}秒）に{size} m変位"
"it jumps {size} m in a second at {at} s, unlike its neighbours": "{at}秒に1秒間で{size} mの跳び（周辺の点にはない）"
"its offset of {size} m fits neither a fault nor its neighbours": "{size} mの変位が断層とも周辺の点とも合わない"

Horizontal: 水平
Vertical: 上下
observed: 観測値
modelled: 計算値
the fault's top edge: 断層の上端
epicentre: 震央
left out: 除外
east: 東西
north: 南北
up: 上下
"{station}, left out": "{station}（除外）"
Seconds after the origin: 発震時からの秒数
Observed and modelled offsets on a map: 変位の観測値と計算値の地図
The rectangle of each model: 各モデルの断層面
Positions of some stations through the earthquake: 主な観測点の地震前後の座標時系列
The models: 断層モデル
"★ is the model of most usual proportions among those that fit best. Errors are one standard deviation, and hold only if the fault is one rectangle of even slip.": ★は、よく合うモデルのうち大きさとすべり量の比が最も標準的なものです。誤差は1標準偏差で、一様すべりの矩形断層1枚を仮定した値です。
Each model, with its Mw and residual reduction.: 各モデルのMwと残差減少率。
The largest offsets: 変位の大きい観測点
The nearest stations: 震央に近い観測点
km from the epicentre: 震央距離 (km)
In brackets is what model ★ gives.: 括弧内は★のモデルによる計算値です。
Position series: 座標時系列
An offset is the median in the later band less that in the earlier one.: 変位は、後の帯の中央値から前の帯の中央値を引いた値です。
Stations that were left out: 除外した観測点
Files that could not be read: 読めなかったファイル
