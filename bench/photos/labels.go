package main

import (
	"path/filepath"
	"slices"
	"strings"
)

// subjects lists, for each subject, the names of the JPEGs that show it.
type subjects map[string]string

// The split leaves these subjects in both halves, so a photograph that is not stored may
// show something that is. The labels are a model's, from contact sheets of all the
// photographs, whether or not a system matched them. Two chessboards are different
// subjects, and a title bar is none.
var (
	// A scene or an object, also before and after a filter.
	scenes = subjects{
		"baboon":         `baboon Morphology_2_Tutorial_Original_Image Morphology_2_Tutorial_Result`,
		"hand":           `Back_Projection1_BackProj Back_Projection1_Source_Image Back_Projection_Theory2 Histogram_Comparison_Source_1`,
		"back of a hand": `handDst handSrc`,
		"park": `Background_Subtraction_Tutorial_frame Background_Subtraction_Tutorial_result_KNN
			Background_Subtraction_Tutorial_result_MOG2 demo opticalfb resframe resgmg resmog`,
		"balloons": `Bounding_Rects_Circles_Result Bounding_Rects_Circles_Source_Image Bounding_Rotated_Ellipses_Result
			Bounding_Rotated_Ellipses_Source_Image`,
		"timbered house": `Canny_Detector_Tutorial_Original_Image Canny_Detector_Tutorial_Result Harris_Detector_Original_Image
			Harris_Detector_Result`,
		"puppy": `Histogram_Equalization_Equalized_Image Histogram_Equalization_Original_Image Histogram_Equalization_Theory_0
			Histogram_Equalization_Theory_1 Histogram_Equalization_Theory_2 Remap_Tutorial_Theory_0
			Remap_Tutorial_Theory_1`,
		"facade": `Hough_Lines_Tutorial_Original_Image Hough_Lines_Tutorial_Result My_Harris_corner_detector_Result
			My_Shi_Tomasi_corner_detector_Result`,
		"cow":      `Laplace_Operator_Tutorial_Original_Image Laplace_Operator_Tutorial_Result`,
		"monsters": `Moments_Result1 Moments_Source_Image`,
		"pilots": `Template_Matching_Correl_Result_0 Template_Matching_Correl_Result_1 Template_Matching_Correl_Result_2
			Template_Matching_Correl_Result_3 Template_Matching_Correl_Result_4 Template_Matching_Correl_Result_5
			Template_Matching_Image_Result Template_Matching_Original_Image`,
		"logo": `SuccessVisualStudioWindows blending blur border filter gaussian gsoc_forg_matches houghcircles2 median outline
			overlay realsense`,
		"river":     `boat compressedPlaneA2B1 fisheye`,
		"office":    `disparity imgs lines`,
		"map":       `gdal_flood-zone gdal_heat-map gdal_output`,
		"rock":      `gst_coherency gst_input gst_orientation gst_result`,
		"coins":     `coins water_coins water_dt water_fgbg water_marker water_result water_thresh`,
		"page":      `original recovered`,
		"traffic":   `camshift_result meanshift_result opticalflow_lk`,
		"cottage":   `originalVSdistorted reconstructed_fastVSbest`,
		"cat":       `retinaInput retinaOutput_default retinaOutput_realistic`,
		"lecture":   `studentsSample_input studentsSample_magno studentsSample_parvo`,
		"shirts":    `tshirt tshirt_grouped`,
		"spectrum":  `result_normal result_rotated`,
		"basilica":  `sagrada_familia_input sagrada_familia_reconstruction`,
		"fruit":     `fruits help_button output toolwindow viewer`,
		"dinosaurs": `outline snapshot27`,
	}
	// A program's window, whatever it holds.
	windows = subjects{
		"visual debugger": `01_overview_single 02_single_image_view 03_overview_two 04_default_filter_view
			05_default_filter_view_high_zoom 06_default_filter_view_edges 07_dual_filter_view_edges 08_overview_all
			09_overview_filtered_type_match 10_line_match_view 11_line_match_view_portion_selector
			12_translation_match_view_portion_selector 13_raw_view 14_overview_group_by_line`,
		"Explorer": `OpenCVBuildResultWindows OpenCV_Install_Directory PropertySheetInsideFolder`,
		"Visual Studio": `AddNewPropertySheet NewProjectVisualStudio PropertyPageExample PropertySheetOpenCVInclude
			PropertySheetOpenCVLibrariesDebug VCDirectories2008`,
		"CMake": `CMakeBuildOptionsOpenCV CMakeBuildWithWindowsGUI CMake_Configure_Windows Capture1`,
	}
)

// join reports whether two photographs show one of the subjects.
func (s subjects) join(a, b string) bool {
	name := func(path string) string { return strings.TrimSuffix(filepath.Base(path), ".jpg") }
	for _, list := range s {
		if names := strings.Fields(list); slices.Contains(names, name(a)) && slices.Contains(names, name(b)) {
			return true
		}
	}
	return false
}
