"""What each column is called in a report."""

from yure.text import Text

_LABELS = {
    "priority": ("Priority", "優先順位"),
    "id": ("ID", "ID"),
    "record": ("Record", "記録"),
    "station": ("Station", "観測点"),
    "component": ("Component", "成分"),
    "sensor": ("Sensor", "設置位置"),
    "lat": ("Latitude", "緯度"),
    "lon": ("Longitude", "経度"),
    "dt_s": ("Step (s)", "時間刻み (s)"),
    "samples": ("Samples", "データ数"),
    "time_s": ("Time (s)", "時間 (s)"),
    "pga_gal": ("PGA (gal)", "最大加速度 (gal)"),
    "pgv_cm_s": ("PGV (cm/s)", "最大速度 (cm/s)"),
    "pgd_cm": ("PGD (cm)", "最大変位 (cm)"),
    "si_cm_s": ("SI (cm/s)", "SI 値 (cm/s)"),
    "jma_intensity": ("JMA intensity", "計測震度"),
    "pgv_sigma_ln": ("σ of ln PGV", "ln PGV の標準偏差"),
    "predominant_period_s": ("Predominant period (s)", "卓越周期 (s)"),
    "period_s": ("Period (s)", "固有周期 (s)"),
    "yield_coefficient": ("Yield coefficient", "降伏震度"),
    "damping": ("Damping", "減衰定数"),
    "ductility": ("Ductility", "応答塑性率"),
    "ductility_1sd": ("Ductility, safe side 1σ", "応答塑性率 (安全側 1σ)"),
    "ductility_2sd": ("Ductility, safe side 2σ", "応答塑性率 (安全側 2σ)"),
    "ductility_history": ("Ductility, time history", "応答塑性率 (時刻歴)"),
    "period_ratio": ("Period ratio Tr = T / Teq", "正規化周期 Tr = T / Teq"),
    "acceleration_ratio": ("Acceleration ratio Ar = PGA / (khy g)", "正規化加速度 Ar"),
    "rank": ("Rank", "被害ランク"),
    "p_rank2": ("P(rank ≥ 2)", "ランク 2 以上の確率"),
    "p_rank3": ("P(rank ≥ 3)", "ランク 3 以上の確率"),
    "p_rank4": ("P(rank 4)", "ランク 4 の確率"),
    "nearest_station": ("Nearest station", "最寄り観測点"),
    "station_distance_km": ("Its distance (km)", "観測点距離 (km)"),
    "flags": ("Flags", "注意事項"),
    "flag": ("Flag", "注意事項"),
    "meaning": ("Meaning", "意味"),
    "structures": ("Structures", "構造物数"),
    "status": ("Status", "状態"),
    "peak_displacement_cm": ("Peak displacement (cm)", "最大応答変位 (cm)"),
    "displacement_cm": ("Displacement (cm)", "応答変位 (cm)"),
    "force_coefficient": ("Restoring force / weight", "復元力 / 重量"),
    "ground_period_s": ("Ground period (s)", "地盤の固有周期 (s)"),
}


def label(name: str) -> str:
    """A column's title. Any other text stands as it is."""
    return Text(*_LABELS[name]) if name in _LABELS and not isinstance(name, Text) else name
